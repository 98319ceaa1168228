// Stops a run whose fields have blown up.

#include <fmt/format.h>

#include "modes/views/views.hpp"

namespace dualwake {

template <class Real>
void check_fields(const State<Real>& state, int spacing) {
  const Slab<Real>& e = state.fields.e;
  for (std::int64_t z = e.cells().begin + state.step % spacing; z < e.cells().end; z += spacing) {
    for (int harmonic = 0; harmonic < e.harmonics(); ++harmonic) {
      const std::span rows(e.rows(harmonic, z), state.plan.layout.rows());
      const auto is_bad = [](Real value) { return !(std::abs(value) < Real{kAbsurdField}); };
      int bad = 0;
      for (const Real value : rows) bad += is_bad(value) ? 1 : 0;
      if (bad == 0) continue;
      const auto row = std::ranges::find_if(rows, is_bad) - rows.begin();
      const Event event{static_cast<double>(state.step) * state.plan.dt, static_cast<double>(z)};
      const Units& units = state.deck.units;
      throw RunError(fmt::format(
          "the run is unstable: E is {:.3g} V/m in mode {} at z = {:.5g} um, r = {:.3g} um. Try a "
          "smaller time.courant, a finer grid, or numerics.precision = \"double\"",
          rows[row] * units.electric_field(),
          state.fields.harmonics.mode(state.fields.harmonics.harmonic_at(harmonic)),
          units.z_in_microns(state.deck.frame.to_lab(event).z),
          state.plan.layout.radial().radius(static_cast<double>(row)) * units.length /
              si::kMicron));
    }
  }
}

template void check_fields(const State<float>&, int);
template void check_fields(const State<double>&, int);

}  // namespace dualwake
