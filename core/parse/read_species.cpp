#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/input/text/id_list.hpp"
#include "core/parse/hints.hpp"
#include "core/parse/open_keys.hpp"
#include "core/parse/read_gas.hpp"
#include "core/parse/sections.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

constexpr std::int64_t kMaxTracks = 1'000'000;

void read_element(Table& table, Species& species) {
  const Value value = table.required("element");
  const std::string typed = lower_case(value.text());
  const bool by_name = std::ranges::count(elements(), typed, &Element::name) > 0;
  std::vector<std::string> names;
  for (const auto& element : elements())
    names.emplace_back(by_name ? element.name : element.symbol);
  const std::string hint = molecule_hint(value.text());
  if (!hint.empty()) value.fault(hint);
  const int index = hint.empty() ? value.name_among(names, "element") : -1;
  const Element& element = index >= 0 ? elements()[index] : elements().back();
  set_element(element, table.value_or("charge_state", 0).count(0, element.atomic_number()),
              species);
}

void read_kind(Table& table, Document& document, Species& species) {
  const std::string kind = table.one_of({"particle", "element"}, true);
  if (kind == "element") {
    read_element(table, species);
  } else if (kind == "particle") {
    const int index = table.required(kind).choice({"electron", "positron", "proton"});
    species.charge = index == 0 ? -1 : 1;
    species.mass = index == 2 ? si::kProtonMass / si::kElectronMass : 1;
    table.refuse({"charge_state", "electrons"}, "is only for an element");
  }
  read_role_and_mobility(&table, document, species);
  species.work = table.value_or("work", false).flag();
  species.test = table.value_or("test", false).flag();
  if (!species.mobile && species.work) table.required("work").fault("needs mobile = true");
}

Vector3 read_momentum(const Value& value, Bounds bounds) {
  const auto items = value.items(3);
  return {items[0].number(bounds), items[1].number(bounds), items[2].number(bounds)};
}

/// Each of ux, uy and uz has the variance k T / m c^2.
Vector3 read_temperature(const Value& value, double mass) {
  constexpr double kClassical = 0.02;
  const auto items = value.one_or_list(3);
  std::vector<double> spreads;
  spreads.reserve(items.size());
  for (const Value& item : items) spreads.push_back(std::sqrt(read_particle_energy(item) / mass));
  spreads.resize(3, spreads.front());
  const double hottest = square(std::ranges::max(spreads));
  if (hottest > 1) {
    value.fault(
        "is above the particle's rest energy, and no relativistic Maxwellian can be loaded");
  } else if (hottest > kClassical) {
    value.warn("is relativistic; the momenta are Gaussian, so the mean energy is below 3 k T / 2");
  }
  return {spreads[0], spreads[1], spreads[2]};
}

Plasma read_plasma(Table& table, const Profiles& profiles, const Deck& deck, Document& document,
                   const Species& species) {
  Plasma plasma;
  plasma.density =
      table.required("density").quantity(Dimension::kDensity, {0, 1e33}) / deck.units.density();
  plasma.profile = read_profile_name(table, profiles);
  plasma.r_max = read_plasma_radius(table, deck, deck.grid.r_max());
  read_per_cell(table, {"species", species.name, "per_cell"}, deck, document, plasma);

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

Tracking read_tracking(Table& table) {
  Tracking track;
  track.every = table.value_or("every", 10).integer(1, kMaxSteps);
  const std::string kind = table.one_of({"count", "ids"}, true);
  if (kind == "count") track.count = table.required(kind).integer(1, kMaxTracks);
  // A negative energy stands for the default, which depends on the output table.
  const auto min_energy = table.find("min_energy");
  track.min_energy = min_energy ? read_particle_energy(*min_energy) : -1;
  if (kind != "ids") return track;

  const Value ids = table.required(kind);
  if (ids.is_list()) {
    for (const Value& id : ids.items()) track.ids.push_back(id.integer(0, std::int64_t{1} << 62U));
  } else {
    bool was_read = false;
    ids.file([&](const auto& path) {
      IdList list = read_table_file(path, parse_id_list);
      ids.understood_table(std::move(list.findings));
      track.ids = std::move(list.ids);
      was_read = true;
    });
    if (ids.is_text() && !was_read) return track;
  }
  const std::set<std::uint64_t> unique(track.ids.begin(), track.ids.end());
  track.ids.assign(unique.begin(), unique.end());
  if (track.ids.empty() || std::ssize(track.ids) > kMaxTracks) {
    ids.fault("needs 1 to {} ids", kMaxTracks);
  }
  return track;
}

RadiationRequest read_radiation(Table& table) {
  RadiationRequest request;
  request.photon_min = read_particle_energy(table.value_or("photon_min", "10 eV"), kPositive);
  const Value photon_max = table.value_or("photon_max", "1 MeV");
  request.photon_max = read_particle_energy(photon_max, kPositive);
  if (request.photon_max <= request.photon_min) photon_max.fault("must be above photon_min");
  request.photon_bins = table.value_or("photon_bins", 200).count(2, 10000);
  request.angle_max =
      table.value_or("angle_max", "100 mrad").quantity(Dimension::kAngle, {1e-9, kPi / 2});
  request.angle_bins = table.value_or("angle_bins", 101).count(1, 1001);
  request.min_energy = read_particle_energy(table.value_or("min_energy", "5 MeV"));
  request.every = table.value_or("every", 4).integer(1, kMaxSteps);
  return request;
}

Species read_one(const std::string& name, Table& table, const Profiles& profiles, const Deck& deck,
                 Document& document) {
  Species species;
  species.name = name;
  read_kind(table, document, species);
  const std::string source = table.one_of({"density", "particles", "bunch"}, false);
  if (source == "density") {
    species.plasma = read_plasma(table, profiles, deck, document, species);
  } else {
    table.refuse({"profile", "r_max", "per_cell", "thermal_u", "temperature", "drift_u"},
                 "needs a density");
  }
  if (source == "particles") read_particle_list(table.required(source), deck, species);
  if (source == "bunch") {
    table.required(source).table([&](Table& bunch) { read_bunch(bunch, deck, species); });
  }
  if (!species.mobile) table.refuse({"bunch", "radiation", "track"}, "needs mobile = true");
  if (const auto track = table.find("track")) {
    track->table([&](Table& settings) { species.track = read_tracking(settings); });
  }
  if (const auto radiation = table.find("radiation")) {
    radiation->table([&](Table& settings) { species.radiation = read_radiation(settings); });
    if (species.element != nullptr) radiation->fault("is not available for an element");
  }
  return species;
}

int read_receiver(const Value& value, const Deck& deck, const Species& ion) {
  const int index = value.name_among(species_names(deck), "species");
  if (index < 0) return 0;
  const Species& receiver = deck.species[index];
  if (receiver.charge != -1 || !receiver.mobile) {
    value.fault("'{}' is not a species of mobile electrons", receiver.name);
  } else if (receiver.test != ion.test) {
    value.fault("an element and its electrons must both be test species, or neither");
  }
  return index;
}

/// Says which species takes the electron that leaves each charge state.
void route_electrons(Table& table, const Deck& deck, Species& ion) {
  if (!ion.ionizes() && !table.has("electrons")) return;
  const Value value = table.required("electrons");
  const int levels = ion.element->atomic_number();
  if (!value.is_table()) {
    ion.electrons.assign(levels, read_receiver(value, deck, ion));
    return;
  }
  value.table([&](Table& routes) {
    const auto fallback = routes.find("default");
    ion.electrons.assign(levels, fallback ? read_receiver(*fallback, deck, ion) : -1);
    for (int level = 0; level < levels; ++level) {
      if (const auto route = routes.find(std::to_string(level + 1))) {
        ion.electrons[level] = read_receiver(*route, deck, ion);
      } else if (!fallback && level >= ion.charge_state()) {
        routes.fault(fmt::format("names no species for charge state {}; add a default", level + 1));
      }
    }
  });
}

}  // namespace

void read_role_and_mobility(Table* table, Document& document, Species& species) {
  const auto chosen = [&](const char* key, void (*read)(const Value&, Species&)) {
    if (const auto value = table != nullptr ? table->find(key) : std::nullopt)
      return read(*value, species);
    leave_open({"species", species.name, key}, document,
               [read, name = species.name](const Value& value, Deck& deck) {
                 read(value, *std::ranges::find(deck.species, name, &Species::name));
               });
  };
  chosen("role", [](const Value& value, Species& into) {
    into.role = Role{value.choice(kRoleNames)};
    if (into.role == Role::kDopant && !into.ionizes())
      value.fault("only an element that can ionize is a dopant");
  });
  species.mobile = species.element == nullptr && table->value_or_derived("mobile", true).flag();
  if (species.element != nullptr)
    chosen("mobile", [](const Value& value, Species& into) { into.mobile = value.flag(); });
}

std::shared_ptr<const Profile> read_profile_name(Table& table, const Profiles& profiles) {
  const auto name = table.find("profile");
  if (!name) return uniform_profile();
  std::vector<std::string> names;
  for (const auto& [known, profile] : profiles) names.push_back(known);
  const int index = name->name_among(names, "profile");
  return index >= 0 ? profiles.at(names[index]) : uniform_profile();
}

double read_plasma_radius(Table& table, const Deck& deck, double fallback) {
  const auto r_max = table.find("r_max");
  return r_max ? std::min(deck.grid.r_max(), read_length(*r_max, deck, kPositive)) : fallback;
}

void set_element(const Element& element, int charge_state, Species& species) {
  species.element = &element;
  species.charge = charge_state;
  species.mass = element.mass_dalton * si::kDalton / si::kElectronMass - species.charge;
}

void read_species(Table& root, const Profiles& profiles, Deck& deck, Document& document) {
  std::vector<GasIons> gas_ions = read_gases(root, profiles, deck, document);
  const auto ions_named = [&](const std::string& name) {
    return std::ranges::find_if(gas_ions,
                                [&](const GasIons& ions) { return ions.species.name == name; });
  };
  std::set<std::string> stored_names;
  const auto add = [&](Species species, const auto& fault) {
    if (!stored_names.insert(charge_record_name(species.name)).second)
      fault("differs from another species' name only in punctuation or accents");
    deck.species.push_back(std::move(species));
    if (deck.species.size() == kMaxSpecies + 1)
      fault(fmt::format("exceeds the limit of {} species", kMaxSpecies));
  };
  std::map<std::string, Table> tables;
  for_each_named(root, "species", [&](const std::string& name, Table& table) {
    if (const auto ions = ions_named(name); ions != gas_ions.end())
      return refine_gas_ions(table, deck, document, *ions);
    add(read_one(name, table, profiles, deck, document),
        [&](const std::string& text) { table.fault(text); });
    table.has("electrons");
    tables.emplace(name, table);
  });
  for (GasIons& ions : gas_ions) {
    if (ions.species.plasma->density == 0) continue;  // a scan may start from none of a gas
    if (!ions.has_table) read_role_and_mobility(nullptr, document, ions.species);
    add(ions.species, [&](const std::string& text) {
      document.errors.push_back(fmt::format("{}: {}: its species '{}' {}",
                                            document.origins[ions.gas], ions.gas, ions.species.name,
                                            text));
    });
  }
  // Ids hold a species' place, which must not depend on whether a gas's ions have a table.
  std::ranges::sort(deck.species, {}, &Species::name);
  for (Species& species : deck.species) {
    if (const auto ions = ions_named(species.name); ions != gas_ions.end()) {
      route_gas_electrons(ions->gas, deck, species, document);
    } else if (species.element != nullptr) {
      route_electrons(tables.at(species.name), deck, species);
    }
  }
}

}  // namespace dualwake
