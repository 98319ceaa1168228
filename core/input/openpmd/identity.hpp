#pragma once

// Whether the particles of a file are those of the deck's species.

#include <string>

#include "core/deck/deck.hpp"
#include "core/input/openpmd/particles.hpp"

namespace dualwake::openpmd {

/// Whether a name of the SpeciesType extension, such as "electron", "#3He" or "He++", means it.
bool names_species(const std::string& type, const Species& species);

/// Refuses the particles if their speciesType, mass, charge or make-up is another's.
void check_identity(ParticleRecords& records, const Species& species, Series& series);

}  // namespace dualwake::openpmd
