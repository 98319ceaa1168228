#include "diagnostics/checkpoint/older_keys.hpp"

#include <string_view>

namespace dualwake {

const OlderKeys& older_keys() {
  static const OlderKeys keys{
      {"frame.gamma", "1"},
      {"laser.*.direction", "+z"},
      {"numerics.birth_order", "1"},
      {"numerics.compensation", "none"},
      {"numerics.symmetry", "none"},
      {"solver.axis_inertia", "off"},
      {"species.*.bunch.chirp", "0"},
      {"laser.*.one_profile", "true"},
      {"species.*.bunch.time", "drift"},
  };
  return keys;
}

namespace {

bool key_matches(std::string_view key, std::string_view pattern) {
  const auto star = pattern.find('*');
  if (star == std::string_view::npos) return key == pattern;
  return key.size() >= pattern.size() && key.starts_with(pattern.substr(0, star)) &&
         key.ends_with(pattern.substr(star + 1));
}

std::optional<std::string> older_value_of(const std::string& key, const OlderKeys& keys) {
  for (const OlderKey& older : keys) {
    if (key_matches(key, older.key)) return older.value;
  }
  return {};
}

}  // namespace

Physics with_older_values(Physics stored, const Physics& todays, const OlderKeys& keys) {
  for (const auto& [key, unused] : todays) {
    if (const auto older = older_value_of(key, keys)) stored.emplace(key, *older);
  }
  return stored;
}

std::function<std::optional<std::string>(const std::string& key)> older_values(
    const Physics& stored, const OlderKeys& keys) {
  return [stored, keys](const std::string& key) -> std::optional<std::string> {
    auto older = older_value_of(key, keys);
    // From its second restart on, an old run has the key, and its user's deck still lacks it.
    if (stored.empty() || (stored.contains(key) && stored.at(key) != older)) return {};
    return older;
  };
}

}  // namespace dualwake
