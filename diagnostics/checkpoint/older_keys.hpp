#pragma once

// A run that is older than a key goes on as it began, whatever that key's default is today.

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "diagnostics/checkpoint/physics.hpp"

namespace dualwake {

struct OlderKey {
  std::string key;    ///< of Physics; a `*` stands for a name, as in "species.*.mobile"
  std::string value;  ///< a word, true, false or a bare number, as Document::settings spells it
};
/// The value of a key that follows from the others, by the rule that older runs had.
inline constexpr const char* kAsDerived = "derived";
using OlderKeys = std::vector<OlderKey>;

/// The keys with a default that stored runs may lack, and the values that those runs had in effect.
const OlderKeys& older_keys();

/// Adds to a stored run's settings the older values of those of `todays` keys that it lacks.
Physics with_older_values(Physics stored, const Physics& todays,
                          const OlderKeys& keys = older_keys());

/// Document::older_value for a deck that goes on with a stored run. An empty `stored` is no run.
std::function<std::optional<std::string>(const std::string& key)> older_values(
    const Physics& stored, const OlderKeys& keys = older_keys());

}  // namespace dualwake
