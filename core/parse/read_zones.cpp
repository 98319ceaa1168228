// The key per_cell, of a species or a gas.

#include <fmt/format.h>

#include "core/parse/open_keys.hpp"
#include "core/parse/sections.hpp"

namespace dualwake {
namespace {

std::array<int, 3> read_counts(const Value& value) {
  const auto items = value.items(3);
  const Zone zone{
      .count = {items[0].count(1, 1024), items[1].count(1, 1024), items[2].count(1, 1024)}};
  if (zone.per_cell() > 65536) value.fault("exceeds the limit of 65536 in a cell");
  return zone.count;
}

std::vector<Zone> read_zones(const Value& per_cell, double edge, const Deck& deck) {
  const auto items = per_cell.one_or_list();
  if (items.empty() || !items.front().is_table()) return {{.count = read_counts(per_cell)}};
  std::vector<Zone> zones;
  for (const Value& item : items) {
    const double start = zones.empty() ? 0 : zones.back().r_max;
    Zone& zone = zones.emplace_back();
    item.table([&](Table& table) {
      zone.count = read_counts(table.required("count"));
      const bool last = &item == &items.back();
      if (last && !table.has("r_max")) return;
      const Value value = table.required("r_max");
      const double r_max = read_length(value, deck, kPositive);
      if (r_max <= start) value.fault("must be above that of the zone before");
      if (!last) zone.r_max = r_max;
      if (last && r_max < edge * (1 - 1e-9)) {
        value.fault(
            "leaves the plasma beyond it without a count; add a zone without r_max, or end "
            "the plasma with the species' own r_max");
      }
    });
  }
  return zones;
}

}  // namespace

void thin_out_trace(Plasma& plasma) {
  for (Zone& zone : plasma.zones) zone.count[2] = plasma.is_trace ? 1 : zone.count[2];
}

void read_per_cell(Table& table, const std::vector<std::string>& path, const Deck& deck,
                   Document& document, Plasma& plasma) {
  plasma.per_cell_key = fmt::format("{}", fmt::join(path, "."));
  plasma.is_trace = false;
  if (const auto value = table.find("per_cell")) {
    plasma.zones = read_zones(*value, plasma.r_max, deck);
    return;
  }
  plasma.zones = {{.count = {1, 1, 2 * deck.grid.modes}}};
  leave_open(path, document, [key = plasma.per_cell_key](const Value& value, Deck& into) {
    const Zone zone{.count = read_counts(value)};
    for (Species& species : into.species) {
      if (!species.plasma || species.plasma->per_cell_key != key) continue;
      species.plasma->zones = {zone};
      thin_out_trace(*species.plasma);
    }
  });
}

}  // namespace dualwake
