#include "modes/plan/frame_limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/deck/formula.hpp"
#include "modes/plan/boost.hpp"

namespace dualwake {
namespace {

/// The plasma's phase in a cell of the frame. At 20 cells per wavelength, it is reached at half the
/// wake's own gamma.
constexpr double kPlasmaPhasePerCell = 0.33;
constexpr double kLayersPerRamp = 4;
constexpr double kLayersPerRayleighLength = 20;
/// Of a plasma whose own particles become the beam.
constexpr double kLayersForBeam = 500;
/// In single precision, a plasma's velocity is resolved to this times gamma^2.
constexpr double kVelocityGrain = 1e-6;

double gamma_of_doppler(double doppler) {
  return doppler > 1 ? (doppler + 1 / doppler) / 2 : 1;
}
/// At which a cell of the frame holds so many of the laboratory's.
double gamma_of_contraction(double cells) {
  return gamma_of_doppler(std::sqrt(std::max(2 * cells - 1, 1.0)));
}

/// The shortest stretch over which a density rises or falls by much, in cells. A sharp edge to
/// vacuum does not count: a layer there gets just its share of charge.
double shortest_ramp(const PlasmaSurvey& survey) {
  const std::vector<double>& density = survey.along_axis;
  double shortest = INFINITY;
  for (std::size_t start = 0, end = 1; end < density.size(); start = end++) {
    const double first_change = density[end] - density[start];
    double steepest = std::abs(first_change);
    for (; end + 1 < density.size() && (density[end + 1] - density[end]) * first_change > 0; ++end)
      steepest = std::max(steepest, std::abs(density[end + 1] - density[end]));
    const double change = std::abs(density[end] - density[start]);
    const bool is_edge = change < 2.01 * steepest && std::min(density[start], density[end]) == 0;
    if (change > 0.05 * survey.axis_density && !is_edge)
      shortest = std::min(shortest, change / steepest * survey.slice);
  }
  return shortest;
}

/// Whether the beam figures are of a plasma's own particles, or of the electrons that it frees.
bool feeds_beam(const Deck& deck, std::size_t index) {
  const Species& species = deck.species[index];
  return species.work ||
         (species.ionizes() &&
          std::any_of(species.electrons.begin() + species.charge_state(), species.electrons.end(),
                      [&](int receiver) { return deck.species[receiver].work; }));
}

class Limits {
 public:
  Limits(const Deck& deck, const Plan& plan) : deck_(deck), plan_(plan) {}

  FrameLimit lowest() {
    if (plan_.electron_density > 0) {
      limit(gamma_of_doppler(kPlasmaPhasePerCell / std::sqrt(plan_.electron_density)),
            "the frame's cells and steps no longer resolve the plasma's period");
      add_lasers();
    }
    for (std::size_t s = 0; s < deck_.species.size(); ++s) {
      if (deck_.species[s].plasma && plan_.surveys[s].peak_density > 0) add_plasma(s);
    }
    const auto varies = [](const std::string& text) {
      return !text.empty() && Formula(text, Formula::Variables::kXYZR).uses("z");
    };
    if (std::ranges::any_of(deck_.external, varies))
      limit(1,
            "a step grows as 4 gamma^2, and nothing checks that it resolves the external fields "
            "along z");
    return lowest_;
  }

 private:
  void limit(double gamma, const std::string& reason) {
    if (gamma < lowest_.gamma) lowest_ = {gamma, reason};
  }
  [[nodiscard]] double microns(double cells) const {
    return cells * deck_.units.length / si::kMicron;
  }

  void add_lasers() {
    double strongest = 0;
    for (std::size_t i = 0; i < plan_.pulses.size(); ++i) {
      const Pulse& pulse = plan_.pulses[i];
      strongest = std::max(strongest, pulse.a0);
      const double rayleigh = pulse.wavenumber * square(pulse.waist) / 2;
      limit(gamma_of_contraction(rayleigh / kLayersPerRayleighLength),
            fmt::format("too few layers of plasma lie in the Rayleigh length of '{}'",
                        deck_.lasers[i].name));
    }
    // A wake's velocity is about a0^2 / 4, and needs a hundred grains.
    if (strongest > 0 && deck_.numerics.precision == Precision::kSingle) {
      limit(std::max(1.0, strongest / std::sqrt(400 * kVelocityGrain)),
            "rounding hides so weak a wake, unless numerics.precision = \"double\"");
    }
  }

  void add_plasma(std::size_t index) {
    const Species& species = deck_.species[index];
    const PlasmaSurvey& survey = plan_.surveys[index];
    const double per_cell = species.plasma->zones[0].count[0];
    const double ramp = shortest_ramp(survey);
    limit(gamma_of_contraction(ramp * per_cell / kLayersPerRamp),
          fmt::format("the {:.3g} um ramp of '{}' falls between its layers of particles",
                      microns(ramp), species.name));
    const double length = survey.filled_length();
    if (is_dopant(deck_, plan_, index) || length == 0) return;
    if (feeds_beam(deck_, index)) {
      limit(gamma_of_contraction(length * per_cell / kLayersForBeam),
            fmt::format("'{}' has too few layers of particles for the beam that it gives",
                        species.name));
    }
    limit(gamma_of_contraction(length * per_cell / kLayersPerRamp),
          fmt::format("the {:.3g} um of '{}' fall between its layers of particles", microns(length),
                      species.name));
  }

  const Deck& deck_;
  const Plan& plan_;
  FrameLimit lowest_{INFINITY, {}};
};

}  // namespace

FrameLimit accuracy_limit(const Deck& deck, const Plan& plan) {
  return Limits(deck, plan).lowest();
}

}  // namespace dualwake
