#include "modes/plan/needs.hpp"

#include <algorithm>

#include "core/particles/particle_array.hpp"
#include "modes/plan/boost.hpp"

namespace dualwake {

double stored_bytes(const Deck& deck, const Species& species) {
  const ParticleSchema schema(species, deck.grid.modes);
  const double real = deck.numerics.precision == Precision::kSingle ? 4 : 8;
  return real * schema.columns + 8.0 * (schema.wide_columns + 1);
}

Needs estimate_needs(const Deck& deck, const Plan& plan) {
  const double real = deck.numerics.precision == Precision::kSingle ? 4 : 8;
  const auto bytes_of = [&](const Species& species) { return 1.15 * stored_bytes(deck, species); };
  Needs needs;
  double fixed_buffers = 0;
  for (std::size_t i = 0; i < deck.species.size(); ++i) {
    const Species& species = deck.species[i];
    double loaded = plan.surveys[i].most_particles;
    double finer_layers = 1;
    if (plan.boosted && species.plasma) {
      const double in_all = plan.surveys[i].loaded_before.back();
      loaded = std::min(loaded, in_all / plan.boosted->deck.frame.contraction());
      finer_layers = layer_factor(deck, plan, i);
    }
    const double kept = species.mobile ? loaded : 0;
    double freed = 0;
    double freed_bytes = 0;
    for (int state = species.charge_state();
         species.ionizes() && state < std::ssize(species.electrons); ++state) {
      const Species& receiver = deck.species[species.electrons[state]];
      const double electrons = loaded * (receiver.role == Role::kBeam ? finer_layers : 1);
      freed += electrons;
      freed_bytes += electrons * bytes_of(receiver);
    }
    needs.particles += kept + freed;
    needs.particle_bytes += kept * bytes_of(species) + freed_bytes;
    needs.loaded_bytes +=
        (species.mobile || species.ionizes() ? loaded * finer_layers : 0) * bytes_of(species);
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
  const double per_cell =
      plan.layout.planes().count() *
      (real * (12 + (deck.species.empty() ? 0 : 6)) + 8 * (2 * fixed_buffers + 4));
  const double cells = plan.layout.cells(plan.layout.columns(0)).size() + 2.0 * kHalo;
  needs.field_bytes = per_cell * cells * plan.layout.stride();
  return needs;
}

}  // namespace dualwake
