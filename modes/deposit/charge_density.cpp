#include "modes/deposit/charge_density.hpp"

#include "core/grid/tile_particles.hpp"
#include "modes/deposit/charge_deposit.hpp"
#include "modes/deposit/ring_densities.hpp"

namespace dualwake {
namespace {

void add_buffer(const std::vector<double>& part, std::vector<double>& total) {
  total.resize(std::max(total.size(), part.size()));
  for (std::size_t i = 0; i < part.size(); ++i) total[i] += part[i];
}

}  // namespace

template <class Real>
void find_density(const Deck& deck, Domain<Real>& domain, const DensityRequest& request,
                  const StreamingLayers* streaming, std::int64_t step, Slab<double>& density) {
  const std::optional<int> species = request.species;
  const Projection part = request.part;
  const Layout& layout = domain.layout();
  std::vector<std::vector<double>> buffers(domain.tiles().size());
  parallel_for(std::ssize(buffers), [&](int index) {
    Tile<Real>& tile = domain.tiles()[index];
    std::array<bool, kMaxColumnWidth> wanted{};
    for (int i = 0; i < tile.box.width(); ++i)
      wanted[i] = !request.wants_cell || request.wants_cell(tile.box.cells.begin + i);
    if (std::ranges::count(wanted, true) == 0) return;
    const auto half_width = static_cast<Real>(tile.box.half_width());
    const int last_cell = tile.box.width() - 1;
    std::vector<int> picked;
    const auto add_fixed = [&](const std::vector<double>& charge) {
      if (streaming == nullptr) return add_buffer(charge, buffers[index]);
      streaming->spread(charge, part(1, -deck.frame.beta()), step, tile.box, buffers[index]);
    };
    for (int s = 0; s < std::ssize(deck.species); ++s) {
      if (species ? s != *species : deck.species[s].test) continue;
      add_fixed(tile.fixed_charge[s]);
      const ParticleArray<Real>& particles = tile.species[s];
      // Picking first saves a branch that is hard to foretell.
      picked.resize(particles.size() + 1);
      std::size_t count = 0;
      const Real* z = particles.column(ParticleSchema::kZ);
      for (int i = 0; deck.species[s].mobile && i < particles.size(); ++i) {
        picked[count] = i;
        count += wanted[std::clamp(static_cast<int>(z[i] + half_width), 0, last_cell)] ? 1 : 0;
      }
      for (const int i : std::span(picked).first(count)) {
        double charge = charge_of(deck.species[s], domain.schema(s), particles, i) *
                        particles.column(ParticleSchema::kWeight)[i];
        if (part.of_z != 0) {
          const Vector3 u = momentum_of(domain.schema(s), particles, i);
          charge *= part(1, u[2] / gamma_of(u));
        }
        deposit_charge(grid_place(particles, i), charge, tile.box, deck.numerics.shape,
                       layout.harmonics(), deck.grid.rows, buffers[index]);
      }
    }
    if (!species) add_fixed(tile.background);
  });

  density.reshape(domain.cells());
  density.clear(domain.cells());
  const RingDensities<double> rings(deck, layout, 1);
  TileSums<Real, double> sums(domain, density,
                              std::bind_front(&RingDensities<double>::finish_charge, &rings));
  sums.begin();
  parallel_for(domain.columns().size(), [&](int column) {
    const int tiles = layout.tiles_per_column();
    sums.sum_column(column, std::span(buffers).subspan(column * tiles, tiles));
  });
  sums.add_margins();
  domain.neighbours().template exchange_halos<double>({{density, 0, density.harmonics(), kHalo}});
}

template void find_density(const Deck&, Domain<float>&, const DensityRequest&,
                           const StreamingLayers*, std::int64_t, Slab<double>&);
template void find_density(const Deck&, Domain<double>&, const DensityRequest&,
                           const StreamingLayers*, std::int64_t, Slab<double>&);

}  // namespace dualwake
