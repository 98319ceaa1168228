#include "modes/energy/accounting.hpp"

#include "modes/fields/field_energy.hpp"

namespace dualwake {
namespace {

template <class Real>
double kinetic_energy(State<Real>& state, std::int64_t column, bool of_beams) {
  double total = 0;
  for (int s = 0; s < std::ssize(state.deck.species); ++s) {
    const Species& species = state.deck.species[s];
    if (species.test || !species.mobile || species.is_beam() != of_beams) continue;
    const ParticleSchema& schema = state.domain.schema(s);
    for (const auto& tile : state.domain.column(column)) {
      const ParticleArray<Real>& particles = tile.species[s];
      const Real* weights = particles.column(ParticleSchema::kWeight);
      double sum = 0;
      for (int i = 0; i < particles.size(); ++i)
        sum += weights[i] * kinetic_of(momentum_of(schema, particles, i));
      total += species.mass * sum;
    }
  }
  return total;
}

/// Momenta are half a step older than the fields, and J . E makes up for that.
template <class Real>
void add_stored(State<Real>& state, std::int64_t column, ExactSum& fields, ExactSum& plasma,
                ExactSum& beams) {
  const FieldEnergy<Real> energy(state.fields, state.plan.layout);
  const Range cells = state.plan.layout.cells(column);
  fields += energy.stored(cells);
  plasma += kinetic_energy(state, column, false);
  plasma += state.plan.dt / 2 *
            energy.e_dot(state.fields.current, cells.overlap(state.fields.current.cells()));
  beams += kinetic_energy(state, column, true);
}

template <class Real>
void add_absorbed(const State<Real>& state, std::int64_t column, double steps, ExactSum& side,
                  ExactSum& ends) {
  const FieldEnergy<Real> energy(state.fields, state.plan.layout);
  const Range cells = state.plan.layout.cells(column);
  side += steps * state.plan.dt * energy.power_through_side(cells);
  ends += steps * state.plan.dt * energy.power_damped(cells, static_cast<double>(state.step));
}

template <class Real>
EnergyAccount measure_box(State<Real>& state) {
  const Layout& layout = state.plan.layout;
  const std::vector<Species>& species = state.deck.species;
  // By the trapezoidal rule, the last sample counted half a spacing too far.
  const double recent = static_cast<double>(state.step % kFlowSpacing) - kFlowSpacing / 2.0;
  EnergyAccount own =
      sum_over(state, state.domain.columns(), [&](std::int64_t column, EnergyAccount& account) {
        add_absorbed(state, column, recent, account[kRecentlyThroughSide],
                     account[kRecentlyDamped]);
        if (layout.columns(state.step + 1).contains(column))
          add_stored(state, column, account[kInFields], account[kInPlasma], account[kInBeams]);
        for (const auto& tile : state.domain.column(column)) {
          for (std::size_t s = 0; s < species.size(); ++s)
            account.add_ledger(species[s], tile.ledgers[s]);
        }
      });
  own[kFromExternalFields] += state.particles.external_work();
  return own;
}

}  // namespace

template <class Real>
void count_new_plasma(State<Real>& state, Range columns, double sign) {
  const auto moves = [](const Species& species) {
    return species.plasma &&
           (species.plasma->thermal_u != Vector3{} || species.plasma->drift_u != Vector3{});
  };
  if (state.deck.frame.moves() || std::ranges::none_of(state.deck.species, moves)) return;
  state.energy += sum_over(state, columns, [&](std::int64_t column, EnergyAccount& account) {
    account[kFromNewPlasma] += sign * kinetic_energy(state, column, false);
  });
}

template <class Real>
void count_outflow(State<Real>& state) {
  if (state.deck.frame.moves()) return count_boosted_flows(state);
  const Layout& layout = state.plan.layout;
  const Range columns = layout.columns(state.step);
  if (state.step % kFlowSpacing == 0) {
    state.energy += sum_over(state, columns, [&](std::int64_t column, EnergyAccount& account) {
      add_absorbed(state, column, kFlowSpacing, account[kThroughSide], account[kDampedAtEnds]);
    });
  }
  // The next step will drop these columns, but a restart would not have their J by then.
  const Range dropped{columns.begin, layout.columns(state.step + 1).begin};
  state.energy += sum_over(state, dropped, [&](std::int64_t column, EnergyAccount& account) {
    add_stored(state, column, account[kDropped], account[kDropped], account[kDroppedBeams]);
  });
}

template <class Real>
EnergyAccount measure_energy(State<Real>& state) {
  const std::vector<Species>& species = state.deck.species;
  EnergyAccount own = state.deck.frame.moves() ? measure_boosted_box(state) : measure_box(state);
  own += state.energy;

  EnergyAccount total;
  for (const auto& part : state.domain.communicator().all_gather(std::vector{own})) total += part;
  for (std::size_t s = 0; s < species.size(); ++s) total.add_ledger(species[s], state.retired[s]);
  return total;
}

template void count_new_plasma(State<float>&, Range, double);
template void count_new_plasma(State<double>&, Range, double);
template void count_outflow(State<float>&);
template void count_outflow(State<double>&);
template EnergyAccount measure_energy(State<float>&);
template EnergyAccount measure_energy(State<double>&);

}  // namespace dualwake
