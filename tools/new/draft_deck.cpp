#include "tools/new/draft_deck.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>

#include "core/parse/document.hpp"
#include "core/parse/table.hpp"
#include "core/support/constants.hpp"
#include "core/support/errors.hpp"

namespace dualwake {
namespace {

/// The experiment comes first, and then how it is computed. Other tables follow.
constexpr auto kTableOrder = std::to_array<std::string_view>(
    {"units", "laser", "profile", "gas", "grid", "time", "window", "frame", "numerics", "species"});
constexpr auto kNamedTables =
    std::to_array<std::string_view>({"laser", "profile", "gas", "species", "histogram"});

}  // namespace

DraftDeck::DraftDeck(const std::vector<std::string>& assignments)
    : assignments_(assignments), document_(given()) {
  for (const auto& [key, rival] : document_.displaced)
    document_.errors.push_back(fmt::format("{} cannot be given together with {}", rival, key));
  document_.throw_errors();
}

Document DraftDeck::given() const {
  return {"", "new", assignments_};
}

const toml::node* DraftDeck::find(const Key& key) const {
  const toml::node* node = &document_.root();
  for (const std::string& part : key) {
    node = node != nullptr && node->is_table() ? node->as_table()->get(part) : nullptr;
  }
  return node;
}

std::vector<std::string> DraftDeck::names_in(const Key& table) const {
  std::vector<std::string> names;
  const toml::node* node = find(table);
  if (node == nullptr || !node->is_table()) return names;
  for (const auto& [name, value] : *node->as_table()) names.emplace_back(name.str());
  return names;
}

std::vector<std::string> DraftDeck::names_with(const std::string& kind,
                                               const std::string& key) const {
  std::vector<std::string> names = names_in({kind});
  std::erase_if(names, [&](const std::string& name) { return !has({kind, name, key}); });
  return names;
}

toml::table* DraftDeck::table_for(const Key& key) {
  toml::table* table = &document_.root();
  for (std::size_t i = 0; i + 1 < key.size() && table != nullptr; ++i)
    table = table->emplace<toml::table>(key[i]).first->second.as_table();
  return table;
}

double DraftDeck::choose_length(const Key& key, double metres, const std::string& rule) {
  choose(key, fmt::format("{:g} um", metres / si::kMicron + 0.0), rule);
  return has(key) ? length(key) : metres;
}

double DraftDeck::length(const Key& key) const {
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

void DraftDeck::print_table(const Key& key, const toml::table& table, std::string& text) const {
  std::vector<std::string> heading;
  std::ranges::transform(key, std::back_inserter(heading), toml_key);
  text += fmt::format("\n[{}]\n", fmt::join(heading, "."));
  // The user's values, and then the chosen ones in their order.
  std::multimap<std::ptrdiff_t, std::string> lines;
  for (const auto& [name, value] : table) {
    Key whole = key;
    whole.emplace_back(name.str());
    const auto rule = std::ranges::find(rules_, whole, &std::pair<Key, std::string>::first);
    const bool is_chosen = rule != rules_.end();
    const std::string line = fmt::format("{} = {}", toml_key(name.str()), toml_value(value));
    lines.emplace(is_chosen ? rule - rules_.begin() : -1,
                  is_chosen ? fmt::format("{:24} # {}\n", line, rule->second) : line + "\n");
  }
  for (const auto& [place, line] : lines) text += line;
}

std::string DraftDeck::text() const {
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
