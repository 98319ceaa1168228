#include "core/parse/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/parse/document.hpp"
#include "core/support/spelling.hpp"
#include "core/support/text.hpp"

namespace dualwake {

std::string Table::key_of(const std::string& name) const {
  return key_.empty() ? name : key_ + "." + name;
}

bool Table::has(const std::string& name) {
  if (std::ranges::find(known_, name) == known_.end()) known_.push_back(name);
  document_.known_keys.try_emplace(key_of(name));
  return table_.contains(name);
}

std::optional<Value> Table::find(const std::string& name) {
  return has(name) ? std::optional(required(name)) : std::nullopt;
}

Value Table::required(const std::string& name) {
  const std::string key = key_of(name);
  if (!has(name)) {
    document_.errors.push_back(
        fmt::format("{}: {}: is missing", document_.origin(key_, table_), key));
  } else if (key.find('[') == std::string::npos) {
    document_.origins[key] = document_.origin(key, *table_.get(name));
  }
  return {document_, table_.get(name), key};
}

std::optional<Value> Table::find_or_older(const std::string& name) {
  if (has(name) || !document_.older_value) return find(name);
  if (const auto older = document_.older_value(key_of(name))) set_typed(table_, name, *older);
  return find(name);
}

void Table::section(const std::string& name, const std::function<void(Table&)>& read) {
  if (!has(name)) table_.insert(name, toml::table{});
  required(name).table(read);
  if (const auto* table = table_.get_as<toml::table>(name); table != nullptr && table->empty()) {
    table_.erase(name);
  }
}

std::string Table::one_of(const std::vector<std::string>& names, bool needed) {
  std::string found;
  for (const auto& name : names) {
    if (!has(name)) continue;
    if (found.empty()) found = name;
    if (found != name) required(name).fault("cannot be given together with {}", key_of(found));
  }
  if (found.empty() && needed) fault(fmt::format("needs one of: {}", fmt::join(names, ", ")));
  return found;
}

std::vector<std::string> Table::keys() const {
  std::vector<std::string> names;
  for (const auto& [name, value] : table_) names.emplace_back(name.str());
  return names;
}

void Table::refuse(const std::vector<std::string>& names, const std::string& reason) {
  for (const auto& name : names) {
    if (const auto value = find(name)) value->fault(reason);
  }
}

void Table::report_unknown_keys() {
  for (auto&& [name, node] : table_) {
    if (std::ranges::find(known_, name.str()) != known_.end()) continue;
    std::string hint = foreign_key_hint(key_, name.str());
    // A slip in a key of this table is likelier than another code's name for a key of another.
    const bool is_elsewhere = hint.find("' in [") != std::string::npos;
    if (hint.empty() || (is_elsewhere && !nearest_name(name.str(), known_, 1).empty())) {
      hint = suggestion(name.str(), known_);
    }
    Value(document_, &node, key_of(excerpt(name.str())))
        .fault("unknown {}{}", node.is_table() ? "table" : "key", hint);
  }
}

}  // namespace dualwake
