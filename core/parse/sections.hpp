#pragma once

// The readers of the deck's tables, in the order that read_deck calls them.

#include <map>

#include "core/deck/deck.hpp"
#include "core/parse/table.hpp"

namespace dualwake {

using Profiles = std::map<std::string, std::shared_ptr<const Profile>>;

void read_lasers(Table& root, Deck& deck);
Profiles read_profiles(Table& root, const Deck& deck, const Document& document);
void read_species(Table& root, const Profiles& profiles, Deck& deck, Document& document);
void read_bunch(Table& table, const Deck& deck, Species& species);
void read_particle_list(const Value& list, const Deck& deck, Species& species);
void read_outputs(Table& root, const Document& document, Deck& deck);

/// Calls read(name, table) for each table [kind.NAME], in alphabetical order.
void for_each_named(Table& root, const std::string& kind,
                    const std::function<void(const std::string&, Table&)>& read);

double read_length(const Value& value, const Deck& deck, Bounds bounds = {});
double read_span(const Value& value, const Deck& deck, Bounds bounds = {});
double read_z(const Value& value, const Deck& deck);
double read_particle_energy(const Value& value, Bounds bounds = kNotNegative);
/// The profile that a table names; uniform if it names none.
std::shared_ptr<const Profile> read_profile_name(Table& table, const Profiles& profiles);
/// A table's r_max inside the box, or else the fallback.
double read_plasma_radius(Table& table, const Deck& deck, double fallback);
/// Reads `per_cell` of a species or a gas, named by `path`, or leaves it open. That is before its
/// species are in the deck; `Plasma::per_cell_key` tells them later.
void read_per_cell(Table& table, const std::vector<std::string>& path, const Deck& deck,
                   Document& document, Plasma& plasma);
/// The same for `role`, and for an element's `mobile`. The ions of a gas may have no table.
void read_role_and_mobility(Table* table, Document& document, Species& species);
/// Gives a trace of a gas its one particle in a ring.
void thin_out_trace(Plasma& plasma);
void set_element(const Element& element, int charge_state, Species& species);
std::vector<std::string> species_names(const Deck& deck);
/// The species in a list of names, each once.
std::vector<int> read_species_list(const Value& list, const Deck& deck);

inline constexpr std::int64_t kMaxSteps = 1'000'000'000;
inline constexpr Bounds kMomentumBounds{-1e9, 1e9};

}  // namespace dualwake
