#include <fmt/format.h>

#include <algorithm>

#include "modes/plan/adviser.hpp"
#include "modes/plan/beam_shape.hpp"
#include "modes/plan/choices.hpp"

namespace dualwake {
namespace {

/// Whether the grid can hold a beam's own field.
void check_own_field(Adviser& adviser, const Species& species) {
  constexpr double kFewestCells = 1.5;
  constexpr double kGoodCells = 3;
  const Grid& grid = adviser.deck.grid;
  const std::string& name = species.name;
  const BeamShape waist = shape_at_waist(species, adviser.plan);
  const double row = row_height_at(waist, adviser.plan);
  const int modes = modes_for_field(adviser.conditions, species);
  if (modes > grid.modes) {
    adviser.warn("grid.modes",
                 fmt::format("{} are too few for the field of bunch '{}', which is {}; it needs {}",
                             grid.modes, name,
                             std::hypot(waist.x, waist.y) > waist.wide - waist.narrow
                                 ? "far off axis for its size"
                                 : "not round",
                             modes > kMaxModes ? fmt::format("more than the limit of {}", kMaxModes)
                                               : fmt::format("modes = {}", modes)));
  }
  const auto remedy = [&](const char* key, double count) {
    return count < 1e6 ? fmt::format("{} = {:.0f} gives it {:g}", key, std::ceil(count), kGoodCells)
                       : "no grid resolves it";
  };
  if (waist.narrow < kFewestCells * row * (1 - 1e-9)) {
    adviser.warn(
        "grid.nr",
        fmt::format("bunch '{}' is {:g} rows wide (rms), under {}, so its own field will be "
                    "too weak; {}",
                    name, rounded_down(waist.narrow / row, 2), kFewestCells,
                    grid.rows.is_uniform()
                        ? remedy("nr", adviser.radial().rows_for(waist.narrow / kGoodCells))
                        : "lower grid.dr_axis, or raise grid.r_fine and nr"));
  }
  if (waist.length < kFewestCells * (1 - 1e-9)) {
    adviser.warn("grid.nz",
                 fmt::format("bunch '{}' is {:g} cells long (rms), under {}, so its own field will "
                             "be too weak; {}",
                             name, rounded_down(waist.length, 2), kFewestCells,
                             remedy("nz", grid.nz * kGoodCells / waist.length)));
  }
}

void check_bunch(Adviser& adviser, const Species& species, const Bunch& bunch) {
  const Grid& grid = adviser.deck.grid;
  const double z = bunch.center[2];
  const BeamShape start = shape_at_start(species);
  const double tail = z + (bunch.current ? bunch.current->offset_of(0) : -3 * start.length);
  const double head = z + (bunch.current ? bunch.current->offset_of(1) : 3 * start.length);
  if (std::hypot(start.x, start.y) + 3 * start.wide > grid.r_max() ||
      (!grid.periodic_z && (tail < -1e-9 || head > grid.nz + 1e-9))) {
    adviser.warn(
        "species." + species.name + ".bunch",
        fmt::format("is clipped by the box within 3 sigma{}; particles outside are left out",
                    bunch.current ? " or the ends of its current" : ""));
  }
}

void check_particles(Adviser& adviser, const Species& species) {
  const Grid& grid = adviser.deck.grid;
  const std::string key = "species." + species.name;
  const auto outside =
      std::ranges::count_if(species.particles, [&](const InitialParticle& particle) {
        const auto& [x, y, z] = particle.position;
        return z < -1e-9 || z > grid.nz + 1e-9 || std::hypot(x, y) >= grid.r_max();
      });
  if (outside > 0) {
    adviser.warn(key + ".bunch",
                 fmt::format("{} of its {} particles are outside the box and are left out", outside,
                             species.particles.size()));
  }
}

}  // namespace

void advise_on_beams(Adviser& adviser) {
  const std::vector<Species>& all = adviser.deck.species;
  for (int index = 0; index < std::ssize(all); ++index) {
    const Species& species = all[index];
    const bool fed = std::ranges::any_of(
        all, [&](const Species& ion) { return std::ranges::count(ion.electrons, index) > 0; });
    if (!fed && !species.plasma && !species.is_beam()) {
      adviser.warn("species." + species.name, "starts empty and receives no electrons");
    }
    if (species.bunch) check_bunch(adviser, species, *species.bunch);
    check_particles(adviser, species);
    if (has_smooth_field(species)) check_own_field(adviser, species);
  }
}

}  // namespace dualwake
