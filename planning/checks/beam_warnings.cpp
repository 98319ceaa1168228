// Warnings about bunches that the grid cannot resolve, that the box clips, or that miss their
// plane.

#include <algorithm>

#include "core/support/rounding.hpp"
#include "planning/checks/checks.hpp"
#include "planning/choices/choices.hpp"

namespace dualwake {
namespace {

/// Whether the grid can hold a beam's own field.
void check_own_field(DeckReview& review, const Species& species) {
  constexpr double kFewestCells = 1.5;
  constexpr double kGoodCells = 3;
  const Grid& grid = review.deck.grid;
  const std::string& name = species.name;
  const BeamShape waist = review.shape_at_waist(species);
  const double row = review.row_height_at(waist);
  const int modes = modes_for_field(review, species);
  if (modes > grid.modes) {
    review.warn(
        "grid.modes", "{} are too few for the field of bunch '{}', which is {}; it needs {}",
        grid.modes, name,
        std::hypot(waist.x, waist.y) > waist.wide - waist.narrow ? "far off axis for its size"
                                                                 : "not round",
        modes > kMaxModes ? fmt::format("more than the limit of {}", kMaxModes)
                          : fmt::format("modes = {}", modes));
  }
  const auto remedy = [&](const char* key, double count) {
    return count < 1e6 ? fmt::format("{} = {:.0f} gives it {:g}", key, std::ceil(count), kGoodCells)
                       : "no grid resolves it";
  };
  if (waist.narrow < kFewestCells * row * (1 - 1e-9)) {
    review.warn("grid.nr",
                "bunch '{}' is {:g} rows wide (rms), under {}, so its own field will be "
                "too weak; {}",
                name, rounded_down(waist.narrow / row, 2), kFewestCells,
                grid.rows.is_uniform()
                    ? remedy("nr", review.radial().rows_for(waist.narrow / kGoodCells))
                    : "lower grid.dr_axis, or raise grid.r_fine and nr");
  }
  if (waist.length < kFewestCells * (1 - 1e-9)) {
    review.warn("grid.nz",
                "bunch '{}' is {:g} cells long (rms), under {}, so its own field will "
                "be too weak; {}",
                name, rounded_down(waist.length, 2), kFewestCells,
                remedy("nz", grid.nz * kGoodCells / waist.length));
  }
}

void check_bunch(DeckReview& review, const Species& species, const Bunch& bunch) {
  const Grid& grid = review.deck.grid;
  const double z = species.center_z();
  const BeamShape& start = review.shape_at_start(species);
  const double tail = z + (bunch.current ? bunch.current->offset_of(0) : -3 * start.length);
  const double head = z + (bunch.current ? bunch.current->offset_of(1) : 3 * start.length);
  if (std::hypot(start.x, start.y) + 3 * start.wide > grid.r_max() ||
      (!grid.periodic_z && (tail < -1e-9 || head > grid.nz + 1e-9))) {
    review.warn("species." + species.name + ".bunch",
                "is clipped by the box within 3 sigma{}; particles outside are left out",
                bunch.current ? " or the ends of its current" : "");
  }
}

void check_particles(DeckReview& review, const Species& species) {
  const auto outside = std::ranges::count_if(species.particles, [&](const InitialParticle& one) {
    return is_outside_box(review.deck, one.position);
  });
  if (outside > 0) {
    review.warn("species." + species.name + ".bunch",
                "{} of its {} particles are outside the box and are left out", outside,
                species.particles.size());
  }
}

void check_ballistic_flight(DeckReview& review, const Species& species, double ballistic_until) {
  const Deck& deck = review.deck;
  const std::string key = "species." + species.name + ".bunch.plane";
  const double centre = species.center_z();
  if (ballistic_until < centre) {
    review.warn(key,
                "lies behind the bunch's centre at {:.6g} um, and what has "
                "passed it feels the fields from the start",
                deck.units.z_in_microns(centre));
    return;
  }
  if (ballistic_until > centre + review.plan.time(review.plan.steps))
    review.warn(key, "the bunch's centre does not get there before the run ends");
  for (std::size_t s = 0; s < deck.species.size() && !species.test; ++s) {
    const PlasmaSurvey& survey = review.plan.surveys[s];
    if (deck.species[s].responding_electrons() == 0) continue;
    for (std::size_t i = 0; i < survey.along_axis.size(); ++i) {
      const double end = static_cast<double>(i + 1) * survey.slice;
      if (survey.along_axis[i] <= 0.01 * survey.axis_density || end < centre ||
          end > ballistic_until)
        continue;
      review.warn(key,
                  "lies inside '{}', which the bunch meets at {:.4g} um; up to "
                  "the plane it drives a wake without paying for it",
                  deck.species[s].name, deck.units.z_in_microns(end - survey.slice));
      return;
    }
  }
}

}  // namespace

void warn_of_beams(DeckReview& review) {
  const std::vector<Species>& all = review.deck.species;
  for (int index = 0; index < std::ssize(all); ++index) {
    const Species& species = all[index];
    const bool fed = std::ranges::any_of(
        all, [&](const Species& ion) { return std::ranges::count(ion.electrons, index) > 0; });
    if (!fed && !species.plasma && !species.is_beam()) {
      review.warn("species." + species.name, "starts empty and receives no electrons");
    }
    if (species.bunch) check_bunch(review, species, *species.bunch);
    check_particles(review, species);
    if (has_smooth_field(species)) check_own_field(review, species);
    if (species.ballistic_until) check_ballistic_flight(review, species, *species.ballistic_until);
  }
}

}  // namespace dualwake
