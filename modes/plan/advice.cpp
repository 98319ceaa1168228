#include "modes/plan/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/particles/particle_array.hpp"

namespace dualwake {
namespace {

class Adviser {
 public:
  Adviser(const Deck& deck, const Plan& plan)
      : deck_(deck), plan_(plan), grid_(deck.grid), warnings_(deck.warnings) {}

  std::vector<std::string> run() {
    for (std::size_t i = 0; i < deck_.lasers.size(); ++i) {
      check_resolution(deck_.lasers[i], plan_.pulses[i]);
      check_fit(deck_.lasers[i], plan_.pulses[i]);
    }
    for (int i = 0; i < std::ssize(deck_.species); ++i) {
      check_plasma(deck_.species[i], plan_.surveys[i]);
      check_beam(i);
    }
    const double skin_depth = 1 / std::sqrt(plan_.electron_density);
    if (std::max(1.0, grid_.dr) > skin_depth) {
      warn(grid_.dr > 1 ? "grid.nr" : "grid.nz",
           fmt::format("a cell is larger than the plasma's skin depth c/wp = {:.3g} um",
                       microns(skin_depth)));
    }
    return warnings_;
  }

 private:
  void warn(const std::string& key, const std::string& text) {
    warnings_.push_back(deck_.message(key, text));
  }
  [[nodiscard]] double microns(double length) const {
    return length * deck_.units.length / si::kMicron;
  }

  void check_resolution(const Laser& laser, const Pulse& pulse) {
    const double cells = 2 * kPi / pulse.wavenumber;
    if (cells < 12 - 1e-6) {
      warn("grid.nz",
           fmt::format("laser '{}' has {:.3g} cells per wavelength, under 12; nz = {:.0f} gives 30",
                       laser.name, cells, std::ceil(grid_.nz * 30 / cells)));
    }
    if (pulse.waist < 4 * grid_.dr) {
      warn("grid.nr", fmt::format("laser '{}' has {:.2g} cells per waist, under 4", laser.name,
                                  pulse.waist / grid_.dr));
    }
    if (pulse.waist < 1.5 * cells) {
      warn("laser." + laser.name + ".waist",
           "is under 1.5 wavelengths, where the paraxial beam will not focus as asked");
    }
    if (const double lost = pulse.share_beyond(grid_.modes); lost > 0.01) {
      warn("grid.modes", fmt::format("{} cannot carry {:.2g}% of the energy of laser '{}'",
                                     grid_.modes, 100 * lost, laser.name));
    }
  }

  void check_fit(const Laser& laser, const Pulse& pulse) {
    const std::string key = "laser." + laser.name;
    if (grid_.r_max() < 3 * pulse.radius * (1 - 1e-9)) {
      warn("grid.r_max",
           fmt::format("is under 3 waists of laser '{}', which is {:.3g} um wide where it starts; "
                       "its wings are cut unless r_max is {:.3g} um",
                       laser.name, microns(pulse.radius), microns(3 * pulse.radius)));
    }
    const double front = laser.center + pulse.ahead;
    const double back = laser.center - pulse.behind;
    const auto z_um = [&](double z) { return deck_.units.z_to_si(z) / si::kMicron; };
    if (!laser.plane && (front > grid_.nz || back < 0)) {
      warn(key + ".center", fmt::format("the pulse is clipped by the box: its field is above 1% "
                                        "from z = {:.4g} um to {:.4g} um",
                                        z_um(back), z_um(front)));
    }
    if (!laser.plane) return;
    if (front > *laser.plane) {
      warn(key + ".center", fmt::format("the pulse is clipped: its front has passed the plane at t "
                                        "= 0; put the centre below {:.4g} um",
                                        z_um(*laser.plane - pulse.ahead)));
    }
    if (plan_.layout.window_shift((*laser.plane - back) / plan_.dt) > *laser.plane) {
      warn(key + ".plane",
           "the pulse is clipped: the window leaves the plane before all of it is in; delay the "
           "window with window.start");
    }
  }

  void check_plasma(const Species& species, const PlasmaSurvey& survey) {
    if (!species.plasma) return;
    const std::string key = "species." + species.name;
    const int per_ring = species.plasma->per_cell[2];
    // Rings start at random angles, so those of a dopant add a little noise and no bias.
    const bool dopant =
        species.element != nullptr &&
        survey.peak_density * species.responding_electrons() < 0.01 * plan_.electron_density;
    if (grid_.modes > 1 && per_ring < 2 * grid_.modes && !dopant) {
      warn(key + ".per_cell", fmt::format("{} particles per ring are fewer than 2 x modes, so the "
                                          "modes alias into each other; use at least {}",
                                          per_ring, 2 * grid_.modes));
    }
    if (deck_.numerics.shape == 1 && species.plasma->per_cell[1] == 1 && grid_.modes > 1) {
      warn(key + ".per_cell",
           "with linear shapes, one ring per cell gives wrong currents next to the axis; use two, "
           "or shape = 2");
    }
    if (survey.peak_density == 0) {
      warn(key + ".profile",
           "the window never reaches this plasma: its density is zero all along the run");
    }
  }

  void check_beam(int index) {
    const Species& species = deck_.species[index];
    const std::string key = "species." + species.name;
    const bool fed = std::ranges::any_of(deck_.species, [&](const Species& ion) {
      return std::ranges::count(ion.electrons, index) > 0;
    });
    if (!fed && !species.plasma && !species.bunch && species.particles.empty()) {
      warn(key, "starts empty and receives no electrons");
    }
    const auto outside =
        std::ranges::count_if(species.particles, [&](const InitialParticle& particle) {
          const auto& [x, y, z] = particle.position;
          return z < -1e-9 || z > grid_.nz + 1e-9 || std::hypot(x, y) >= grid_.r_max();
        });
    if (outside > 0) {
      warn(key + ".bunch",
           fmt::format("{} of its {} particles are outside the box and are left out", outside,
                       species.particles.size()));
    }
    if (!species.bunch) return;
    const auto& [x, y, z] = species.bunch->center;
    const Vector3& sigma = species.bunch->sigma;
    if (std::hypot(x, y) + 3 * std::max(sigma[0], sigma[1]) > grid_.r_max() ||
        (!grid_.periodic_z && 3 * sigma[2] > std::min(z, grid_.nz - z))) {
      warn(key + ".bunch", "is clipped by the box within 3 sigma; particles outside are left out");
    }
    if (!species.test &&
        std::hypot(x, y) > 0.5 * (grid_.modes - 1) * std::min(sigma[0], sigma[1])) {
      warn("grid.modes",
           fmt::format(
               "{} are too few for the field of bunch '{}', which is far off axis for its size",
               grid_.modes, species.name));
    }
  }

  const Deck& deck_;
  const Plan& plan_;
  const Grid& grid_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::vector<std::string> find_warnings(const Deck& deck, const Plan& plan) {
  return Adviser(deck, plan).run();
}

Needs estimate_needs(const Deck& deck, const Plan& plan) {
  const double real = deck.numerics.precision == Precision::kSingle ? 4 : 8;
  const auto bytes_of = [&](const Species& species) {
    const ParticleSchema schema(species, deck.grid.modes);
    return 1.15 * (real * schema.columns + 8.0 * (schema.wide_columns + 1));
  };
  Needs needs;
  double fixed_buffers = 0;
  for (std::size_t i = 0; i < deck.species.size(); ++i) {
    const Species& species = deck.species[i];
    const double loaded = plan.surveys[i].most_particles;
    const double kept = species.mobile ? loaded : 0;
    double freed = 0;
    double freed_bytes = 0;
    for (int state = species.charge_state();
         species.ionizes() && state < std::ssize(species.electrons); ++state) {
      freed += loaded;
      freed_bytes += loaded * bytes_of(deck.species[species.electrons[state]]);
    }
    needs.particles += kept + freed;
    needs.particle_bytes += kept * bytes_of(species) + freed_bytes;
    needs.loaded_bytes += (species.mobile || species.ionizes() ? loaded : 0) * bytes_of(species);
    if (species.plasma) fixed_buffers += 1;
    if (species.track) {
      const auto tracks =
          static_cast<double>(std::max(species.track->count, std::ssize(species.track->ids)));
      needs.track_bytes +=
          88 * tracks *
          (static_cast<double>(plan.steps) / static_cast<double>(species.track->every) + 2);
    }
  }
  // Per plane: E, B, mean B and J; the tiles' buffers, twice the size of their cells; two
  // densities.
  const double per_cell = plan.layout.planes() * (real * (12 + (deck.species.empty() ? 0 : 6)) +
                                                  8 * (2 * fixed_buffers + 4));
  const double cells = plan.layout.cells(plan.layout.columns(0)).size() + 2.0 * kHalo;
  needs.field_bytes = per_cell * cells * plan.layout.stride();
  return needs;
}

}  // namespace dualwake
