#include "modes/energy/accounting.hpp"
#include "modes/sources/space_charge.hpp"
#include "modes/time_step.hpp"
#include "modes/window/window.hpp"

namespace dualwake {
namespace {

template <class Real>
void load_particles_and_fields(State<Real>& state) {
  const Deck& deck = state.deck;
  const Communicator& communicator = state.domain.communicator();
  communicator.together<CollectiveError>([&] {
    // A boosted frame starts short of the plasma.
    const Layout& layout = state.plan.layout;
    if (!deck.frame.moves()) state.loader.load_plasma(layout.cells(layout.loaded_columns(0)), 0);
    state.loader.load_beams();
  });
  if (!deck.frame.moves()) place_lasers(deck, state.plan, state.fields, state.maxwell);
  for (int index = 0; index < std::ssize(deck.species); ++index) {
    const Species& species = deck.species[index];
    if (species.test || species.charge == 0 || !species.is_beam()) continue;
    add_space_charge_field(state.density({index}), approach_velocity(deck, species), state.plan,
                           communicator, state.fields);
  }
  state.maxwell.start();
}

}  // namespace

template <class Real>
void set_initial_state(State<Real>& state) {
  state.particles.expect_new_particles(state.domain.columns());
  load_particles_and_fields(state);
  state.particles.start_new_particles(0);
  share_out(state, state.plan.layout.columns(0));
  count_outflow(state);
}

template void set_initial_state(State<float>&);
template void set_initial_state(State<double>&);

}  // namespace dualwake
