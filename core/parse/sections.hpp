#pragma once

// The readers of the deck's tables, and what they share.

#include <map>

#include "core/deck/deck.hpp"
#include "core/deck/formula.hpp"
#include "core/parse/table.hpp"

namespace dualwake {

inline constexpr std::int64_t kMaxSteps = 1'000'000'000;
inline constexpr Bounds kMomentumBounds{-1e9, 1e9};

using Profiles = std::map<std::string, std::shared_ptr<const Profile>>;

// In the order that read_deck calls them.
void read_lasers(Table& root, Deck& deck);
Profiles read_profiles(Table& root, const Deck& deck);
void read_species(Table& root, const Profiles& profiles, Deck& deck);
void read_outputs(Table& root, Deck& deck);

/// Calls read(name, table) for each table [kind.NAME], in alphabetical order.
void for_each_named(Table& root, const std::string& kind,
                    const std::function<void(const std::string&, Table&)>& read);
std::vector<std::string> species_names(const Deck& deck);
/// The species in a list of names, each once.
std::vector<int> read_species_list(const Value& list, const Deck& deck);
/// A table's lists `z` and `value`; none after a fault.
std::optional<ProfileMesh> read_points(Table& table);
/// Warns of what is doubtful in a formula, and notes the values that it takes on a coarse sample of
/// the space that the run visits. Throws InputError if it is no formula.
void examine_formula(const Value& value, Formula::Variables variables, const std::string& unit,
                     const Deck& deck);

// The parts of a species.

void read_bunch(Table& table, const Deck& deck, Species& species);
void read_particle_list(const Value& list, const Deck& deck, Species& species);
Plasma read_plasma(Table& table, const Profiles& profiles, const Deck& deck,
                   const Species& species);
/// The profile that a table names; uniform if it names none.
std::shared_ptr<const Profile> read_profile_name(Table& table, const Profiles& profiles);
/// Reads `r_max` and `per_cell` of a species or a gas. The latter is left open if the plasma has no
/// zones yet. That is before its species are in the deck; `Plasma::per_cell_key` tells them later.
void read_loading(Table& table, const Deck& deck, Plasma& plasma);
/// Reads `role` and an element's `mobile`, or leaves them open. The ions of a gas may have no
/// table.
void read_role_and_mobility(Table* table, Document& document, Species& species);
/// Gives a trace of a gas its one particle in a ring.
void thin_out_trace(Plasma& plasma);
void set_element(const Element& element, int charge_state, Species& species);
/// What to write for a molecule such as "N2" or an ion such as "Ar8+"; empty for anything else.
std::string molecule_hint(std::string_view text);

// A table [gas.NAME] stands for a species of ions for each element, and those of their electrons.

struct Mix {
  struct Part {
    const Element* element;
    double atoms;  ///< in the mean molecule
  };

  std::vector<Part> parts;  ///< one for each element; empty after a fault
  std::string text;         ///< such as "98% He, 2% N2"
};
/// Its key `mix`: one gas, or a table of gases with their shares of the molecules.
Mix read_mix(Table& gas);

struct GasIons {
  std::string gas;  ///< the key of its table
  Species species;  ///< without `electrons`
  bool has_table = false;
};
/// Also gives the document the tables species.plasma and species.beam, as far as they are needed.
std::vector<GasIons> read_gases(Table& root, const Profiles& profiles, Deck& deck);
/// Reads what a table [species.NAME] may change about the ions of that name.
void refine_gas_ions(Table& table, const Deck& deck, GasIons& ions);
/// Sends the outer electrons to `plasma` and the inner ones to `beam`, once all species are read.
void route_gas_electrons(const std::string& gas, const Deck& deck, Species& ions,
                         Document& document);

}  // namespace dualwake
