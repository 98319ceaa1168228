#pragma once

#include <fmt/format.h>

#include <random>

#include "core/parse/read_deck.hpp"
#include "modes/state.hpp"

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

/// A run whose state a test can reach into.
template <class Real>
struct OpenRun {
  explicit OpenRun(const std::string& text)
      : deck(deck_of(text)), plan(plan_run(deck, 1)), state(deck, plan, 0, {}, timers) {}

  OpenRun(Deck given_deck, Plan given_plan)
      : deck(std::move(given_deck)),
        plan(std::move(given_plan)),
        state(deck, plan, 0, {}, timers) {}

  /// Calls visit(value) for all cells of a slab, out to r_max.
  template <class Visit>
  void for_each_value(Slab<Real>& slab, const Visit& visit) {
    for (int plane = 0; plane < slab.planes(); ++plane) {
      for (std::int64_t z = slab.cells().begin; z < slab.cells().end; ++z) {
        for (int j = 0; j < deck.grid.nr; ++j) visit(slab.rows(plane, z)[j]);
      }
    }
  }

  void start_from_random_e(std::mt19937_64& random, double size) {
    for_each_value(state.fields.e, [&](Real& value) {
      value = static_cast<Real>(std::uniform_real_distribution(-size, size)(random));
    });
    state.maxwell.start();
  }

  Deck deck;
  Plan plan;
  Timers timers;
  State<Real> state;
};

}  // namespace dualwake
