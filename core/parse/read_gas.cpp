#include <fmt/format.h>

#include <algorithm>

#include "core/parse/sections.hpp"

namespace dualwake {
namespace {

constexpr const char* kOuterReceiver = "plasma";
constexpr const char* kInnerReceiver = "beam";
/// Of the electrons: up to this share from heavier elements, hydrogen and helium stand in for it.
constexpr double kMostStripped = 0.1;

std::shared_ptr<const Profile> read_trapezoid(Table& table, const Deck& deck) {
  const double length = table.required("length").length({0, 1e6, true});
  const Value ramp = table.value_or("ramp", 0);
  const auto ends = ramp.one_or_list(2);
  const double up = ends.front().length(kNotNegative);
  const double down = ends.size() > 1 ? ends.back().length(kNotNegative) : up;
  if (table.is_sound() && up + down > length * (1 + 1e-12)) {
    const double um = deck.units.length / si::kMicron;
    ramp.fault("the two ramps take {:g} um, but {}.length, which includes them, is {:g} um",
               (up + down) * um, table.key(), length * um);
  }
  const double start = deck.units.z_from_si(0);
  return mesh_profile({.z = {start, start + std::min(up, length),
                             start + std::max(length - down, std::min(up, length)), start + length},
                       .values = {0, 1, 1, 0}});
}

/// All but the density.
Plasma read_gas_shape(Table& table, const Profiles& profiles, const Deck& deck) {
  const std::string kind = table.one_of({"profile", "length"}, false);
  Plasma plasma;
  plasma.profile =
      kind == "length" ? read_trapezoid(table, deck) : read_profile_name(table, profiles);
  if (kind == "profile")
    table.refuse({"ramp"}, "cannot be given together with " + table.key() + ".profile");
  if (kind.empty()) table.refuse({"ramp"}, "needs " + table.key() + ".length");
  plasma.r_max = deck.grid.r_max();
  read_loading(table, deck, plasma);
  return plasma;
}

std::string describe_ions(const Species& ions, const Deck& deck) {
  const int outer = ions.element->outer_electrons() - ions.charge_state();
  const int inner = ions.element->inner_electrons();
  std::string text = fmt::format(
      "{:.4g} {} per cm^3", ions.plasma->density * deck.units.density() * 1e-6,
      ions.charge_state() > 0 ? fmt::format("ions of charge {}", ions.charge_state()) : "atoms");
  if (outer > 0) text += fmt::format("; {} of their electrons for '{}'", outer, kOuterReceiver);
  if (inner > 0) text += fmt::format("; {} for '{}'", inner, kInnerReceiver);
  return text;
}

/// Gives a species of electrons its table, or completes the user's.
void provide_receiver(Document& document, const std::string& name, bool with_work) {
  toml::table* all = document.root().emplace<toml::table>("species").first->second.as_table();
  toml::table* table =
      all != nullptr ? all->emplace<toml::table>(name).first->second.as_table() : nullptr;
  if (table == nullptr || table->contains("element")) return;  // which is reported later
  table->insert("particle", "electron");
  if (with_work) table->insert("work", true);
}

void read_gas(const std::string& name, Table& table, const Profiles& profiles, Deck& deck,
              std::vector<GasIons>& all) {
  Document& document = table.document();
  const std::string& key = table.key();
  const Mix mix = read_mix(table);
  const double electrons = table.required("electron_density").density();
  const Plasma shape = read_gas_shape(table, profiles, deck);

  double outer = 0;  // of the mean molecule
  double light = 0;  // those of them from hydrogen and helium
  for (const auto& [element, atoms] : mix.parts) {
    outer += atoms * element->outer_electrons();
    light += element->inner_electrons() == 0 ? atoms * element->outer_electrons() : 0;
  }
  const bool is_given = table.has("strip_dopants");
  const Value strip = table.value_or_derived("strip_dopants", light >= (1 - kMostStripped) * outer);
  const bool stripped = strip.flag() && light < outer;
  if (!is_given && light < outer) {
    deck.choices.push_back({key + ".strip_dopants", fmt::format("{}", stripped),
                            fmt::format("H and He give {:.3g}% of the electrons, and {:g}% will do",
                                        100 * light / outer, 100 * (1 - kMostStripped))});
  }
  provide_receiver(document, kOuterReceiver, false);
  if (stripped && light == 0) {
    return strip.fault("needs hydrogen or helium in {}.mix, to stand in for the stripped electrons",
                       key);
  }

  Facts facts{{"molecules", fmt::format("{:.4g} per cm^3", electrons / std::max(outer, 1e-300) *
                                                               deck.units.density() * 1e-6)}};
  for (const auto& [element, atoms] : mix.parts) {
    const bool is_heavy = element->inner_electrons() > 0;
    if (is_heavy) provide_receiver(document, kInnerReceiver, true);
    Species ions;
    ions.name = fmt::format("{}_{}", name, element->symbol);
    set_element(*element, is_heavy && stripped ? element->outer_electrons() : 0, ions);
    ions.mobile = false;
    Plasma& plasma = ions.plasma.emplace(shape);
    plasma.density = electrons * atoms / (stripped && !is_heavy ? light : outer);
    plasma.is_trace = plasma.density * ions.responding_electrons() < kTraceShare * electrons;
    thin_out_trace(plasma);
    facts.emplace_back("species " + ions.name, describe_ions(ions, deck));
    document.origins.emplace("species." + ions.name, document.origins[key]);
    all.push_back({key, std::move(ions)});
  }
  if (stripped) {
    facts.emplace_back(
        "strip_dopants",
        fmt::format("{:.3g}% more of the light gas stands in for the dopants' outer shells",
                    100 * (outer / light - 1)));
  }
  document.readings.push_back({key, mix.text, std::move(facts)});
}

}  // namespace

std::vector<GasIons> read_gases(Table& root, const Profiles& profiles, Deck& deck) {
  std::vector<GasIons> all;
  for_each_named(root, "gas", [&](const std::string& name, Table& table) {
    read_gas(name, table, profiles, deck, all);
  });
  return all;
}

void refine_gas_ions(Table& table, const Deck& deck, GasIons& ions) {
  read_loading(table, deck, *ions.species.plasma);
  read_role_and_mobility(&table, table.document(), ions.species);
  ions.has_table = true;
  for (const std::string& name : table.keys()) {
    if (name == "r_max" || name == "per_cell" || name == "mobile" || name == "role") continue;
    table.required(name).fault(
        "these are the ions of {}, and only per_cell, r_max, mobile and role can be given for them",
        ions.gas);
  }
}

void route_gas_electrons(const std::string& gas, const Deck& deck, Species& ions,
                         Document& document) {
  const auto note = [&](std::vector<std::string>& messages, const std::string& name,
                        const std::string& text) {
    const std::string key = "species." + name;
    const std::string message =
        fmt::format("{}: {}: takes the {} electrons of {}, {}", document.origins[key], key,
                    name == kOuterReceiver ? "outer" : "inner", gas, text);
    if (std::ranges::count(messages, message) == 0) messages.push_back(message);
  };
  for (int level = 0; level < ions.element->atomic_number(); ++level) {
    const std::string name =
        level < ions.element->outer_electrons() ? kOuterReceiver : kInnerReceiver;
    const auto receiver = std::ranges::find(deck.species, name, &Species::name);
    if (receiver == deck.species.end()) return;  // its table is faulty
    ions.electrons.push_back(static_cast<int>(receiver - deck.species.begin()));
    if (receiver->charge != -1 || !receiver->mobile || receiver->test) {
      note(document.errors, name, "so it must be mobile electrons, and no test species; rename it");
    } else if (receiver->is_beam()) {
      note(document.warnings, name,
           "so its figures will mix them with its own particles; rename it to keep them apart");
    }
  }
}

}  // namespace dualwake
