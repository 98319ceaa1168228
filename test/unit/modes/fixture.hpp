#pragma once

#include <fmt/format.h>

#include <complex>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "core/grid/tile_particles.hpp"
#include "core/parse/read_deck.hpp"
#include "modes/deposit/charge_density.hpp"
#include "modes/fields/whole_harmonics.hpp"
#include "modes/time_step.hpp"
#include "planning/plan_run.hpp"

namespace dualwake {

inline Deck deck_of(const std::string& text) {
  Document document(text, "test", {});
  return read_deck(document);
}

/// A deck with cells of dz = 1 um. `more` holds further tables.
inline std::string grid_deck(int nz, int nr, double dr, int modes, const std::string& more) {
  return fmt::format(
      "grid = {{z_min = 0, z_max = '{} um', r_max = '{} um', nz = {}, nr = {}, modes = {}}}\n{}",
      nz, nr * dr, nz, nr, modes, more);
}

/// A particle as a run holds it, in normalised units. The works are empty or zero without `work`.
struct HeldParticle {
  Vector3 position{}, momentum{};
  double weight = 0;
  std::vector<double> work_by_mode;
  double work_z = 0, work_perp = 0;
};

/// A run whose state a test can reach into. How fields and particles are stored is known here, so
/// that the tests need not know it. A mode's amplitude is C + i S.
template <class Real>
struct OpenRun {
  explicit OpenRun(const std::string& text, std::int64_t first_step = 0)
      : deck(deck_of(text)), plan(plan_run(deck, 1)), state(deck, plan, first_step, {}, timers) {}

  OpenRun(Deck given_deck, Plan given_plan)
      : deck(std::move(given_deck)),
        plan(std::move(given_plan)),
        state(deck, plan, 0, {}, timers) {}

  /// Calls visit(value) for all cells of a slab, out to r_max.
  template <class Visit>
  void for_each_value(Slab<Real>& slab, const Visit& visit) {
    for (int harmonic = 0; harmonic < slab.harmonics(); ++harmonic) {
      for (std::int64_t z = slab.cells().begin; z < slab.cells().end; ++z) {
        for (int j = 0; j < deck.grid.nr; ++j) visit(slab.rows(harmonic, z)[j]);
      }
    }
  }

  void start_from_random_e(std::mt19937_64& random, double size) {
    for_each_value(state.fields.e, [&](Real& value) {
      value = static_cast<Real>(std::uniform_real_distribution(-size, size)(random));
    });
    state.maxwell.start();
  }

  /// Starts from E and B at this step, each a function of (component, m, cell, row) that is asked
  /// for all rows and the wall's face.
  template <class Electric, class Magnetic>
  void start_from(const Electric& e, const Magnetic& b) {
    fill(state.fields.e, e, electric_parity);
    fill(state.fields.b, b, magnetic_parity);
    state.maxwell.start();
  }

  /// Of a vector's component, or of a scalar as component 0. Ghost rows can be read too. With a
  /// mirror, the vector must be like E.
  template <class T>
  [[nodiscard]] std::complex<double> amplitude(const Slab<T>& slab, int component, int m,
                                               std::int64_t cell, int row) const {
    const Harmonics harmonics = plan.layout.harmonics();
    const auto value = [&](int harmonic) {
      const WholeHarmonic from(harmonics, harmonic, electric_parity(component));
      return from.factor * slab.rows(harmonics.at(component, from.harmonic), cell)[row];
    };
    const Harmonics whole(harmonics.modes());
    return {value(whole.cosine(m)), m > 0 ? value(whole.sine(m)) : 0.0};
  }

  void load_plasma() {
    state.loader.load_plasma(plan.layout.cells(plan.layout.loaded_columns(state.step)), 0);
  }

  /// Loads one list for each species. They are stored as the deck's text asked, so a species that
  /// is no beam there keeps the precision of the fields.
  void load_particles(const std::vector<std::vector<InitialParticle>>& lists) {
    for (std::size_t s = 0; s < lists.size(); ++s) deck.species[s].particles = lists[s];
    state.loader.load_beams();
    for (std::size_t s = 0; s < lists.size(); ++s) deck.species[s].particles.clear();
  }

  /// The particles' half of a step: gather, push, work and deposit.
  void advance_particles() {
    state.particles.advance(state.step);
    state.domain.deliver_particles();
    state.particles.sum_current();
  }

  Slab<double> density_of(int species) { return state.density({species}); }

  /// By id.
  std::map<std::uint64_t, HeldParticle> particles_of(int species) {
    std::map<std::uint64_t, HeldParticle> all;
    const ParticleSchema& schema = state.domain.schema(species);
    for (const Tile<Real>& tile : state.domain.tiles()) {
      const ParticleArray<Real>& particles = tile.species[species];
      for (int i = 0; i < particles.size(); ++i) {
        HeldParticle& held = all[particles.ids()[i]];
        const Vector3 place =
            schema.precise ? wide_vector(particles, 0, i) : grid_place(particles, i);
        held.position = from_tile(place, tile.box, deck.grid.dr);
        held.momentum = momentum_of(schema, particles, i);
        held.weight = particles.column(ParticleSchema::kWeight)[i];
        if (!deck.species[species].work) continue;
        for (int m = 0; m < deck.grid.modes; ++m)
          held.work_by_mode.push_back(particles.wide(schema.work_by_mode + m)[i]);
        held.work_z = particles.wide(schema.work_z)[i];
        held.work_perp = particles.wide(schema.work_perp)[i];
      }
    }
    return all;
  }

  Deck deck;
  Plan plan;
  Timers timers;
  State<Real> state;

 private:
  template <class Field>
  void fill(Slab<Real>& slab, const Field& field, Parity (*parity_of)(int)) {
    const double mirror =
        std::atan2(plan.layout.harmonics().mirror().y, plan.layout.harmonics().mirror().x);
    const Harmonics harmonics = plan.layout.harmonics();
    for (int index = 0; index < slab.harmonics(); ++index) {
      const int harmonic = harmonics.harmonic_at(index);
      for (std::int64_t cell = slab.cells().begin; cell < slab.cells().end; ++cell) {
        for (int row = 0; row <= plan.layout.rows(); ++row) {
          const std::complex<double> value = field(
              harmonics.component_at(index), harmonics.mode(harmonic), static_cast<int>(cell), row);
          const auto turned = value * std::polar(1.0, -harmonics.mode(harmonic) * mirror);
          const bool sine = harmonics.is_sine(harmonic, parity_of(harmonics.component_at(index)));
          slab.rows(index, cell)[row] = static_cast<Real>(sine ? turned.imag() : turned.real());
        }
      }
    }
  }
};

}  // namespace dualwake
