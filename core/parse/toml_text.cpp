#include "core/parse/toml_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <sstream>
#include <vector>

namespace dualwake {
namespace {

std::string toml_string(const std::string& text) {
  std::ostringstream stream;
  stream << toml::toml_formatter(toml::value(text), toml::format_flags::allow_unicode_strings);
  return stream.str();
}

}  // namespace

std::string toml_key(std::string_view name) {
  constexpr std::string_view kBare =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
  const bool is_bare = !name.empty() && name.find_first_not_of(kBare) == std::string_view::npos;
  return is_bare ? std::string(name) : toml_string(std::string(name));
}

std::string toml_value(const toml::node& node) {
  if (node.is_string()) return toml_string(node.ref<std::string>());
  if (node.is_floating_point()) return fmt::format("{}", node.ref<double>());
  std::vector<std::string> items;
  if (const auto* list = node.as_array()) {
    for (const auto& item : *list) items.push_back(toml_value(item));
    return fmt::format("[{}]", fmt::join(items, ", "));
  }
  if (const auto* table = node.as_table()) {
    for (const auto& [name, item] : *table)
      items.push_back(fmt::format("{} = {}", toml_key(name.str()), toml_value(item)));
    return fmt::format("{{ {} }}", fmt::join(items, ", "));
  }
  std::ostringstream stream;
  node.visit([&](const auto& value) { stream << value; });
  return stream.str();
}

}  // namespace dualwake
