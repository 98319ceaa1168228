// How well the fields obey Gauss's law.

#include "core/parallel/threads.hpp"
#include "modes/views/views.hpp"

namespace dualwake {
namespace {

/// The rows of the box that an open boundary does not disturb.
int clean_rows(const Grid& grid) {
  return grid.nr - (grid.open_r ? kDepositMargin : 0);
}

/// `charge` must have its halos.
template <class Real>
double largest_gauss_error(const State<Real>& state, const Slab<double>& charge, std::int64_t z) {
  const Layout& layout = state.plan.layout;
  const Stencils& stencils = state.plan.stencils;
  const Slab<Real>& e = state.fields.e;
  double largest = 0;
  for (int harmonic = 0; harmonic < layout.harmonics().count(); ++harmonic) {
    const int axial = layout.harmonics().at(kZ, harmonic);
    for (int j = 0; j < clean_rows(layout.grid()); ++j) {
      const double error =
          transverse_divergence(e, harmonic, z, j, layout) +
          layout.radial().inertia(layout.harmonics().mode(harmonic), j + 0.5) *
              stencils.on_b.apply([&](int t) { return e.rows(axial, z + t)[j]; }) -
          stencils.across.apply([&](int t) { return charge.rows(harmonic, z + t)[j]; });
      largest = std::max(largest, std::abs(error));
    }
  }
  return largest;
}

double largest_value(const Slab<double>& density, Range cells, int rows) {
  double largest = 0;
  for (int harmonic = 0; harmonic < density.harmonics(); ++harmonic) {
    for (std::int64_t z = cells.begin; z < cells.end; ++z) {
      for (int j = 0; j < rows; ++j)
        largest = std::max(largest, std::abs(density.rows(harmonic, z)[j]));
    }
  }
  return largest;
}

}  // namespace

template <class Real>
std::optional<double> gauss_residual(State<Real>& state) {
  const Deck& deck = state.deck;
  const Communicator& communicator = state.domain.communicator();
  const Range window = state.plan.layout.window(state.step);
  const int margin = deck.grid.periodic_z ? 0 : std::min(kHalo, deck.grid.nz / 4);
  const Range cells = window.widened(-margin).overlap(state.domain.cells());

  // A plasma that has left a boosted box was far denser in it than any beam, and its rounding
  // stays.
  double scale = deck.frame.moves() ? deck.frame.gamma() * state.plan.electron_density : 0;
  for (int species = 0; species < std::ssize(deck.species); ++species) {
    if (deck.species[species].test) continue;
    scale = std::max(scale, largest_value(state.density({species}),
                                          window.overlap(state.domain.cells()), deck.grid.nr));
  }
  scale = communicator.max(scale);
  if (scale == 0) return {};

  const Harmonics harmonics = state.fields.harmonics;
  state.domain.neighbours().template exchange_halos<Real>(
      {{state.fields.e, harmonics.transverse(), harmonics.count(), kHalo}});
  const Slab<double> charge = state.density({});
  std::vector<double> errors(cells.size() + 1);
  parallel_for(cells.size(),
               [&](int i) { errors[i] = largest_gauss_error(state, charge, cells.begin + i); });
  return communicator.max(std::ranges::max(errors)) / scale;
}

template std::optional<double> gauss_residual(State<float>&);
template std::optional<double> gauss_residual(State<double>&);

}  // namespace dualwake
