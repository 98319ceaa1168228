// What is loaded by a density, in a species or a gas.

#include <algorithm>
#include <cmath>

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

std::vector<Zone> read_zones(const Value& per_cell, double edge) {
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
      const double r_max = value.length(kPositive);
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

Vector3 read_momentum(const Value& value, Bounds bounds) {
  const auto items = value.items(3);
  return {items[0].number(bounds), items[1].number(bounds), items[2].number(bounds)};
}

/// Each of ux, uy and uz has the variance k T / m c^2.
Vector3 read_temperature(const Value& value, double mass) {
  constexpr double kClassical = 0.02;
  const auto items = value.one_or_list(3);
  Vector3 spreads{};
  for (std::size_t c = 0; c < 3; ++c)
    spreads[c] = c < items.size() ? std::sqrt(items[c].particle_energy() / mass) : spreads[0];
  const double hottest = square(std::ranges::max(spreads));
  if (hottest > 1) {
    value.fault(
        "is above the particle's rest energy, and no relativistic Maxwellian can be loaded");
  } else if (hottest > kClassical) {
    value.warn("is relativistic; the momenta are Gaussian, so the mean energy is below 3 k T / 2");
  }
  return spreads;
}

}  // namespace

void thin_out_trace(Plasma& plasma) {
  for (Zone& zone : plasma.zones) zone.count[2] = plasma.is_trace ? 1 : zone.count[2];
}

void read_loading(Table& table, const Deck& deck, Plasma& plasma) {
  if (const auto r_max = table.find("r_max"))
    plasma.r_max = std::min(deck.grid.r_max(), r_max->length(kPositive));
  if (!table.has("per_cell") && !plasma.zones.empty()) return;
  plasma.per_cell_key = table.key() + ".per_cell";
  plasma.is_trace = false;
  if (const auto value = table.find("per_cell")) {
    plasma.zones = read_zones(*value, plasma.r_max);
    return;
  }
  plasma.zones = {{.count = {1, 1, 2 * deck.grid.modes}}};
  const std::size_t dot = table.key().find('.');
  const std::vector<std::string> path{table.key().substr(0, dot), table.key().substr(dot + 1),
                                      "per_cell"};
  table.document().leave_open(path, [key = plasma.per_cell_key](const Value& value, Deck& into) {
    const Zone zone{.count = read_counts(value)};
    for (Species& species : into.species) {
      if (!species.plasma || species.plasma->per_cell_key != key) continue;
      species.plasma->zones = {zone};
      thin_out_trace(*species.plasma);
    }
  });
}

std::shared_ptr<const Profile> read_profile_name(Table& table, const Profiles& profiles) {
  const auto name = table.find("profile");
  if (!name) return uniform_profile();
  std::vector<std::string> names;
  for (const auto& [known, profile] : profiles) names.push_back(known);
  const int index = name->name_among(names, "profile");
  return index >= 0 ? profiles.at(names[index]) : uniform_profile();
}

Plasma read_plasma(Table& table, const Profiles& profiles, const Deck& deck,
                   const Species& species) {
  Plasma plasma{table.required("density").density(),
                read_profile_name(table, profiles),
                deck.grid.r_max(),
                {}};
  read_loading(table, deck, plasma);

  if (table.one_of({"thermal_u", "temperature"}, false) == "temperature") {
    const Value temperature = table.required("temperature");
    const Vector3 spread = read_temperature(temperature, species.mass);
    if (species.mobile) plasma.thermal_u = spread;
    if (spread != plasma.thermal_u)
      temperature.fault("needs species.{}.mobile = true", species.name);
  } else if (const Value thermal = table.value_or("thermal_u", 0); thermal.is_list()) {
    plasma.thermal_u = read_momentum(thermal, {0, 1e6});
  } else {
    plasma.thermal_u.fill(thermal.number({0, 1e6}));
  }
  plasma.drift_u = read_momentum(table.value_or("drift_u", toml::array{0, 0, 0}), kMomentumBounds);
  if (!species.mobile && (plasma.thermal_u != Vector3{} || plasma.drift_u != Vector3{})) {
    table.fault("thermal_u and drift_u need mobile = true");
  }
  return plasma;
}

}  // namespace dualwake
