#include "tools/new/worksheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <sstream>

#include "core/parse/table.hpp"
#include "core/support/constants.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

/// The experiment comes first, and then how it is computed. Other tables follow.
constexpr auto kTableOrder = std::to_array<std::string_view>(
    {"units", "laser", "profile", "gas", "grid", "time", "window", "frame", "numerics", "species"});
constexpr auto kNamedTables =
    std::to_array<std::string_view>({"laser", "profile", "gas", "species", "histogram"});

std::string quoted_text(const std::string& text) {
  std::ostringstream stream;
  stream << toml::toml_formatter(toml::value(text), toml::format_flags::allow_unicode_strings);
  return stream.str();
}

std::string key_text(std::string_view name) {
  constexpr std::string_view kBare =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
  const bool is_bare = !name.empty() && name.find_first_not_of(kBare) == std::string_view::npos;
  return is_bare ? std::string(name) : quoted_text(std::string(name));
}

/// On one line, and with numbers as short as they were typed, which toml++ does not offer.
std::string value_text(const toml::node& node) {
  if (node.is_string()) return quoted_text(node.ref<std::string>());
  if (node.is_floating_point()) return fmt::format("{}", node.ref<double>());
  std::vector<std::string> items;
  if (const auto* list = node.as_array()) {
    for (const auto& item : *list) items.push_back(value_text(item));
    return fmt::format("[{}]", fmt::join(items, ", "));
  }
  if (const auto* table = node.as_table()) {
    for (const auto& [name, item] : *table)
      items.push_back(fmt::format("{} = {}", key_text(name.str()), value_text(item)));
    return fmt::format("{{ {} }}", fmt::join(items, ", "));
  }
  std::ostringstream stream;
  node.visit([&](const auto& value) { stream << value; });
  return stream.str();
}

}  // namespace

Worksheet::Worksheet(const std::vector<std::string>& assignments)
    : assignments_(assignments), document_(given()) {
  for (const auto& [key, rival] : document_.displaced)
    document_.errors.push_back(fmt::format("{} cannot be given together with {}", rival, key));
  document_.throw_errors();
}

Document Worksheet::given() const {
  return {"", "new", assignments_};
}

const toml::node* Worksheet::find(const Key& key) const {
  const toml::node* node = &document_.root();
  for (const std::string& part : key) {
    node = node != nullptr && node->is_table() ? node->as_table()->get(part) : nullptr;
  }
  return node;
}

std::vector<std::string> Worksheet::names_in(const Key& table) const {
  std::vector<std::string> names;
  const toml::node* node = find(table);
  if (node == nullptr || !node->is_table()) return names;
  for (const auto& [name, value] : *node->as_table()) names.emplace_back(name.str());
  return names;
}

toml::table* Worksheet::table_for(const Key& key) {
  toml::table* table = &document_.root();
  for (std::size_t i = 0; i + 1 < key.size() && table != nullptr; ++i)
    table = table->emplace<toml::table>(key[i]).first->second.as_table();
  return table;
}

void Worksheet::note(const Key& key, const std::string& rule) {
  rules_.emplace_back(key, rule);
}

double Worksheet::choose_length(const Key& key, double metres, const std::string& rule) {
  choose(key, fmt::format("{:g} um", metres / si::kMicron + 0.0), rule);
  return has(key) ? length(key) : metres;
}

double Worksheet::length(const Key& key) const {
  Document scratch = given();
  if (const auto density = document_.root().at_path("units.reference_density").value<std::string>())
    scratch.reference_density = parse_quantity(*density, Dimension::kDensity);
  toml::array copy;
  find(key)->visit([&](const auto& node) { copy.push_back(node); });
  const double metres =
      Value(scratch, &copy[0], fmt::format("{}", fmt::join(key, "."))).quantity(Dimension::kSpan);
  scratch.throw_errors();
  return metres;
}

void Worksheet::print_table(const Key& key, const toml::table& table, std::string& text) const {
  std::vector<std::string> heading;
  std::ranges::transform(key, std::back_inserter(heading), key_text);
  text += fmt::format("\n[{}]\n", fmt::join(heading, "."));
  // The user's values, and then the chosen ones in their order.
  std::multimap<std::ptrdiff_t, std::string> lines;
  for (const auto& [name, value] : table) {
    Key whole = key;
    whole.emplace_back(name.str());
    const auto rule = std::ranges::find(rules_, whole, &std::pair<Key, std::string>::first);
    const bool is_chosen = rule != rules_.end();
    const std::string line = fmt::format("{} = {}", key_text(name.str()), value_text(value));
    lines.emplace(is_chosen ? rule - rules_.begin() : -1,
                  is_chosen ? fmt::format("{:24} # {}\n", line, rule->second) : line + "\n");
  }
  for (const auto& [place, line] : lines) text += line;
}

std::string Worksheet::text() const {
  std::vector<std::string> kinds = names_in({});
  std::ranges::stable_sort(kinds, {}, [](const std::string& kind) {
    return std::ranges::find(kTableOrder, kind) - kTableOrder.begin();
  });
  std::string text;
  const auto print = [&](const Key& key) {
    if (!find(key)->is_table())
      throw InputError(fmt::format("{}: expected a table", fmt::join(key, ".")));
    print_table(key, *find(key)->as_table(), text);
  };
  for (const std::string& kind : kinds) {
    if (std::ranges::count(kNamedTables, kind) == 0) {
      print({kind});
      continue;
    }
    for (const std::string& name : names_in({kind})) print({kind, name});
  }
  return text;
}

}  // namespace dualwake
