#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/input/text/readers.hpp"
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

void read_kind(Table& table, Species& species) {
  const std::string kind = table.one_of({"particle", "element"}, true);
  if (kind == "element") {
    read_element(table, species);
  } else if (kind == "particle") {
    const int index = table.required(kind).choice({"electron", "positron", "proton"});
    species.charge = index == 0 ? -1 : 1;
    species.mass = index == 2 ? si::kProtonMass / si::kElectronMass : 1;
    table.refuse({"charge_state", "electrons"}, "is only for an element");
  }
  read_role_and_mobility(&table, table.document(), species);
  species.work = table.value_or("work", false).flag();
  species.test = table.value_or("test", false).flag();
  if (!species.mobile && species.work) table.required("work").fault("needs mobile = true");
}

Tracking read_tracking(Table& table) {
  Tracking track;
  track.every = table.value_or("every", 10).integer(1, kMaxSteps);
  const std::string kind = table.one_of({"count", "ids"}, true);
  if (kind == "count") track.count = table.required(kind).integer(1, kMaxTracks);
  // A negative energy stands for the default, which depends on the output table.
  const auto min_energy = table.find("min_energy");
  track.min_energy = min_energy ? min_energy->particle_energy() : -1;
  if (kind != "ids") return track;

  const Value ids = table.required(kind);
  if (ids.is_list()) {
    for (const Value& id : ids.items()) track.ids.push_back(id.integer(0, std::int64_t{1} << 62U));
  } else {
    ids.file([&](const auto& path) {
      IdList list = read_table_file(path, parse_id_list);
      ids.understood_table(std::move(list.findings));
      track.ids = std::move(list.ids);
    });
    if (!table.is_sound()) return track;
  }
  const std::set<std::uint64_t> unique(track.ids.begin(), track.ids.end());
  track.ids.assign(unique.begin(), unique.end());
  if (track.ids.empty() || std::ssize(track.ids) > kMaxTracks) {
    ids.fault("needs 1 to {} ids", kMaxTracks);
  }
  return track;
}

RadiationRequest read_radiation(Table& table, const Species& species, const Deck& deck) {
  RadiationRequest request;
  request.method =
      LightMethod{table.value_or("method", "auto").choice({"auto", "synchrotron", "orbits"})};
  if (const auto low = table.find("photon_min"))
    request.photon_min = low->particle_energy(kPositive);
  if (const auto high = table.find("photon_max")) {
    request.photon_max = high->particle_energy(kPositive);
    if (request.photon_max <= request.photon_min) high->fault("must be above photon_min");
  }
  request.photon_bins = table.value_or("photon_bins", 200).count(2, 10000);
  if (const auto angle = table.find("angle_max"))
    request.angle_max = angle->quantity(Dimension::kAngle, {1e-9, kPi / 2});
  if (const auto angle = table.find("aperture"))
    request.aperture = angle->quantity(Dimension::kAngle, {1e-9, kPi});
  request.angle_bins = table.value_or("angle_bins", 101).count(1, 1001);
  request.min_energy = table.value_or("min_energy", "5 MeV").particle_energy();
  // Few particles cost little, and could be in step with the samples. So could a laser that they
  // meet.
  const std::int64_t count = species.beam_count();
  const bool needs_all =
      (count > 0 && count <= 4096) || std::ranges::count(deck.lasers, -1, &Laser::direction) > 0;
  request.every = table.value_or_derived("every", needs_all ? 1 : 4).integer(1, kMaxSteps);
  return request;
}

Species read_one(const std::string& name, Table& table, const Profiles& profiles,
                 const Deck& deck) {
  Species species;
  species.name = name;
  read_kind(table, species);
  const std::string source = table.one_of({"density", "particles", "bunch"}, false);
  if (source == "density") {
    species.plasma = read_plasma(table, profiles, deck, species);
  } else {
    table.refuse({"profile", "r_max", "per_cell", "thermal_u", "temperature", "drift_u"},
                 "needs a density");
  }
  if (source == "particles") read_particle_list(table.required(source), deck, species);
  if (source == "bunch")
    table.if_table(source, [&](Table& bunch) { read_bunch(bunch, deck, species); });
  if (!species.mobile) table.refuse({"bunch", "radiation", "track"}, "needs mobile = true");
  table.if_table("track", [&](Table& track) { species.track = read_tracking(track); });
  table.if_table("radiation",
                 [&](Table& light) { species.radiation = read_radiation(light, species, deck); });
  if (species.element != nullptr) table.refuse({"radiation"}, "is not available for an element");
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
  if (!value.is_table()) return ion.electrons.assign(levels, read_receiver(value, deck, ion));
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
    document.leave_open({"species", species.name, key},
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

void set_element(const Element& element, int charge_state, Species& species) {
  species.element = &element;
  species.charge = charge_state;
  species.mass = element.mass_dalton * si::kDalton / si::kElectronMass - species.charge;
}

void read_species(Table& root, const Profiles& profiles, Deck& deck) {
  Document& document = root.document();
  std::vector<GasIons> gas_ions = read_gases(root, profiles, deck);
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
      return refine_gas_ions(table, deck, *ions);
    add(read_one(name, table, profiles, deck), [&](const std::string& text) { table.fault(text); });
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
