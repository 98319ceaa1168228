#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/deck/quantity.hpp"
#include "core/particles/attributes.hpp"
#include "core/particles/particle_view.hpp"

namespace dualwake {

/// What a histogram can bin: an attribute, or something that follows from position and momentum.
struct Observable {
  std::string name;
  Measure measure = Measure::kNumber;
  std::function<double(const ParticleView&, double time)> value;  ///< normalised
  std::string needs{};  ///< the setting that this species lacks for it, if any
};

std::vector<Observable> observables(const Species& species, int modes);
std::vector<std::string> names_of(const std::vector<Observable>& observables);

/// How a deck gives such a value; nothing for a bare number.
std::optional<Dimension> dimension_of(Measure measure);
const char* si_unit(Measure measure);

}  // namespace dualwake
