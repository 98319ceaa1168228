#include "modes/particles/charge_density.hpp"

#include "core/grid/sum_tiles.hpp"
#include "modes/particles/charge_deposit.hpp"
#include "modes/particles/particle.hpp"
#include "modes/particles/ring_densities.hpp"

namespace dualwake {
namespace {

void add_buffer(const std::vector<double>& part, std::vector<double>& total) {
  total.resize(std::max(total.size(), part.size()));
  for (std::size_t i = 0; i < part.size(); ++i) total[i] += part[i];
}

}  // namespace

template <class Real>
Slab<double> charge_density(const Deck& deck, Domain<Real>& domain, std::optional<int> species) {
  const Layout& layout = domain.layout();
  std::vector<std::vector<double>> buffers(domain.tiles().size());
  parallel_for(std::ssize(buffers), [&](int index) {
    Tile<Real>& tile = domain.tiles()[index];
    for (int s = 0; s < std::ssize(deck.species); ++s) {
      if (species ? s != *species : deck.species[s].test) continue;
      add_buffer(tile.fixed_charge[s], buffers[index]);
      const ParticleArray<Real>& particles = tile.species[s];
      for (int i = 0; deck.species[s].mobile && i < particles.size(); ++i) {
        const double charge = charge_of(deck.species[s], domain.schema(s), particles, i) *
                              particles.column(ParticleSchema::kWeight)[i];
        deposit_charge(grid_place(particles, i), charge, tile.box, deck.numerics.shape,
                       layout.planes(), deck.grid.rows, buffers[index]);
      }
    }
    if (!species) add_buffer(tile.background, buffers[index]);
  });

  Slab<double> density(layout.planes().count(), layout.stride(), domain.cells());
  const RingDensities<double> rings(deck, layout, 1);
  sum_tiles(
      domain, density, [&](int tile) { return std::span<const double>(buffers[tile]); },
      [&](Range cells) { rings.finish_charge(density, cells); });
  domain.neighbours().template exchange_halos<double>({{density, 0, density.planes(), kHalo}});
  return density;
}

template Slab<double> charge_density(const Deck&, Domain<float>&, std::optional<int>);
template Slab<double> charge_density(const Deck&, Domain<double>&, std::optional<int>);

}  // namespace dualwake
