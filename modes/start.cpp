#include "modes/particles/charge_density.hpp"
#include "modes/sources/space_charge.hpp"
#include "modes/state.hpp"

namespace dualwake {
namespace {

/// The velocity along z whose gamma is that of a beam's mean momentum.
double mean_velocity(const Species& species) {
  if (species.bunch) return std::sqrt(1 - 1 / square(species.bunch->gamma));
  double weight = 0;
  double momentum = 0;
  for (const InitialParticle& particle : species.particles) {
    weight += particle.weight;
    momentum += particle.weight * particle.momentum[2];
  }
  return momentum == 0 ? 0 : momentum / std::hypot(weight, momentum);
}

template <class Real>
void load_particles_and_fields(State<Real>& state) {
  const Deck& deck = state.deck;
  const Communicator& communicator = state.domain.communicator();
  communicator.together<CollectiveError>([&] {
    state.loader.load_plasma(state.plan.layout.loaded_columns(0), 0);
    state.loader.load_beams();
  });
  place_lasers(deck, state.plan, state.fields, state.maxwell);
  for (int index = 0; index < std::ssize(deck.species); ++index) {
    const Species& species = deck.species[index];
    if (species.test || species.charge == 0 || (!species.bunch && species.particles.empty()))
      continue;
    add_space_charge_field(charge_density(deck, state.domain, index), mean_velocity(species),
                           state.plan, communicator, state.fields);
  }
  state.maxwell.start();
}

}  // namespace

template <class Real>
void set_initial_state(State<Real>& state) {
  state.particles.admit(state.domain.columns(), [&] { load_particles_and_fields(state); });
  share_out(state, state.plan.layout.columns(0));
  count_outflow(state);
}

template void set_initial_state(State<float>&);
template void set_initial_state(State<double>&);

}  // namespace dualwake
