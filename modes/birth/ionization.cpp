#include "modes/birth/ionization.hpp"

#include <algorithm>
#include <limits>

#include "core/grid/tile_particles.hpp"
#include "modes/birth/rings.hpp"
#include "modes/deposit/charge_deposit.hpp"

namespace dualwake {
namespace {

/// Ions are left alone where their chance in a step is lower than this.
constexpr double kNegligibleChance = 1e-9;
/// In cells. Only a field far too weak for tunnelling asks for more.
constexpr double kLongestDisplacement = 0.2;

double length_of(const Vector3& v) {
  return std::sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
}

/// An electron is born with a drift that depends on the laser's phase. Drawn at random, those
/// drifts would make the wake's electrons grainy, which lowers a trapped charge.
bool is_born_quietly(const Deck& deck, const Species& ions, int charge_state) {
  return deck.numerics.loading == Loading::kQuiet && ions.plasma &&
         charge_state < ions.element->outer_electrons() &&
         deck.species[ions.electrons[charge_state]].role != Role::kBeam;
}

/// In a fast frame the macroparticles are so heavy that any change from layer to layer scatters the
/// laser into a ripple.
bool has_equal_layers(const Frame& frame) {
  return frame.gamma() > 2.5;
}

}  // namespace

double draw_depth(const Deck& deck, const Random& random, std::uint64_t ion, int charge_state) {
  const int species = loading_species(ion);
  const Species& ions = deck.species[species];
  if (!is_born_quietly(deck, ions, charge_state))
    return -std::log(random.uniform(ion, Draw::kIonization, charge_state)[0]);
  // By the golden section, a few neighbouring rings sample the law evenly.
  const RingIndex ring = ring_of_serial(deck.grid, *ions.plasma, serial_of(ion));
  const std::int64_t steps = ring.radial - (has_equal_layers(deck.frame) ? 0 : ring.layer);
  const double share = random.uniform(make_id(0, species), Draw::kIonization, charge_state)[0] +
                       (std::numbers::phi - 1) * static_cast<double>(steps);
  return -std::log(std::max(1 - (share - std::floor(share)), 1e-12));
}

template <class Real>
Ionization<Real>::Ionization(const Deck& deck, int species, double dt,
                             const StreamingLayers* streaming)
    : deck_(deck),
      species_(species),
      dt_(dt),
      proper_dt_(dt / deck.frame.gamma()),
      streaming_(streaming),
      random_(deck.numerics.seed),
      schemas_(schemas_of(deck)) {
  const Element& element = *deck.species[species].element;
  for (int state = 0; state < element.atomic_number(); ++state) {
    const AdkLevel& level = levels_.emplace_back(element, state, deck.units);
    table_.log_scale.push_back(static_cast<Real>(level.log_scale + std::log(proper_dt_)));
    table_.power.push_back(static_cast<Real>(level.power));
    table_.field_scale.push_back(static_cast<Real>(level.field_scale));
    table_.threshold.push_back(static_cast<Real>(level.field_for(kNegligibleChance / proper_dt_)));
  }
  // A bare nucleus has no rate.
  table_.log_scale.push_back(-1000);
  table_.power.push_back(1);
  table_.field_scale.push_back(1);
  table_.threshold.push_back(std::numeric_limits<Real>::infinity());
  for (auto* values : {&table_.log_scale, &table_.power, &table_.field_scale})
    values->resize(std::max<std::size_t>(values->size(), kMaxLanes));
  for (int state = element.atomic_number() - 1; state >= 0; --state) {
    table_.threshold[state] = std::min(table_.threshold[state], table_.threshold[state + 1]);
  }
}

template <class Real>
int Ionization<Real>::find_exposed(const Kernels<Real>& kernels, Real largest,
                                   const ParticleArray<Real>& ions,
                                   Workspace<Real>& scratch) const {
  scratch.ions.exposed.clear();
  if (largest < table_.threshold[deck_.species[species_].charge_state()]) return 0;
  kernels.find_exposed(table_, largest, schemas_[species_], ions, scratch);
  return ions.size();
}

template <class Real>
double Ionization<Real>::electron_weight(const ParticleArray<Real>& ions, int ion,
                                         int receiver) const {
  const double weight = ions.column(ParticleSchema::kWeight)[ion];
  const auto& plasma = deck_.species[species_].plasma;
  if (!plasma || plasma->finer_layers == 1 || deck_.species[receiver].role == Role::kBeam)
    return weight;
  const int set = plasma->finer_layers;
  return ring_of_serial(deck_.grid, *plasma, serial_of(ions.ids()[ion])).layer % set == set / 2
             ? set * weight
             : 0;
}

template <class Real>
void Ionization<Real>::release_electron(int ion, int charge_state, const Vector3& field, double age,
                                        std::int64_t step, Tile<Real>& tile,
                                        Workspace<Real>& scratch) const {
  const Species& species = deck_.species[species_];
  const ParticleArray<Real>& ions = tile.species[species_];
  const double unit = RadialGrid(deck_.grid).particle_unit();
  const Vector3 place = grid_place(ions, ion);
  const Frame& frame = deck_.frame;
  const int receiver = species.electrons[charge_state];
  Birth birth{.id = ions.ids()[ion] + charge_state + 1,
              .momentum = species.mobile ? momentum_of(schemas_[species_], ions, ion)
                                         : frame.momentum_from_lab({}),
              .weight = electron_weight(ions, ion, receiver)};
  if (birth.weight == 0) return;
  if (has_equal_layers(frame) && is_born_quietly(deck_, species, charge_state)) {
    // Rounding the birth to a step would differ from layer to layer.
    Vector3 u = frame.momentum_to_lab(birth.momentum);
    for (int c = 0; c < 2; ++c) u[c] -= age * field[c];
    birth.momentum = frame.momentum_from_lab(u);
  }

  // The field pays the ionization energy I by moving the electron I / |E| along its force.
  const double energy = levels_[charge_state].energy;
  const double magnitude = length_of(field);
  const double distance = std::min(energy / magnitude, kLongestDisplacement * std::min(1.0, unit));
  Move<Real> move{.from = {}, .to = {}, .charge = static_cast<Real>(-birth.weight)};
  for (int c = 0; c < 3; ++c) {
    const double shift = -distance * field[c] / magnitude / (c < 2 ? unit : frame.gamma());
    birth.place[c] = place[c] + shift;
  }
  if (square(birth.place[0]) + square(birth.place[1]) >=
      square(scratch.rows.distance(deck_.grid.nr - 1e-3))) {
    birth.place = place;
  }
  for (int c = 0; c < 3; ++c) {
    move.from[c] = static_cast<Real>(place[c]);
    move.to[c] = static_cast<Real>(birth.place[c]);
  }

  birth.record(static_cast<double>(step) * dt_, frame, tile.box, unit);
  add_particle(birth, schemas_[receiver], tile.species[receiver]);
  if (!species.mobile && streaming_ != nullptr) {
    const StreamingLayers::Place layer = streaming_->nearest(place[2], step);
    streaming_->add(layer, place, birth.weight, tile.box, tile.fixed_charge[species_]);
    if (!species.test) StreamingLayers::carry(place, layer.z, birth.weight, scratch.deposit.moves);
  } else if (!species.mobile) {
    deposit_charge(place, birth.weight, tile.box, deck_.numerics.shape, scratch.harmonics,
                   scratch.rows, tile.fixed_charge[species_]);
  }
  if (!species.test) scratch.deposit.moves.push_back(move);
  const Ledger spent{.ionization_energy = birth.weight * energy};
  if (frame.moves()) {
    tile.events.push_back({species_, static_cast<double>(tile.box.origin()) + place[2], spent});
  } else {
    tile.ledgers[species_] += spent;
  }
}

template <class Real>
void Ionization<Real>::ionize(const Kernels<Real>& kernels, std::int64_t step, Tile<Real>& tile,
                              Workspace<Real>& scratch) const {
  scratch.ions.ionized.clear();
  scratch.ions.fields.clear();
  if (deck_.frame.moves()) {
    scratch.ions.first_z =
        static_cast<Real>(deck_.frame.z_at_lab_time(0, static_cast<double>(step) * dt_) -
                          static_cast<double>(tile.box.origin()));
  }
  kernels.expose_ions(table_, schemas_[species_], tile.species[species_], scratch);
  release_electrons(step, tile, scratch);
}

template <class Real>
void Ionization<Real>::release_electrons(std::int64_t step, Tile<Real>& tile,
                                         Workspace<Real>& scratch) const {
  const ParticleSchema& schema = schemas_[species_];
  ParticleArray<Real>& ions = tile.species[species_];
  const int bare = static_cast<int>(levels_.size());
  for (std::size_t i = 0; i < scratch.ions.ionized.size(); ++i) {
    const int ion = scratch.ions.ionized[i];
    const Vector3& field = scratch.ions.fields[i];
    const double magnitude = length_of(field);
    auto state = static_cast<int>(ions.column(schema.level)[ion]);
    double depth = ions.column(schema.depth)[ion];
    while (depth < 0) {
      const double time_left = std::min(proper_dt_, -depth / levels_[state].rate(magnitude));
      release_electron(ion, state, field, time_left - proper_dt_ / 2, step, tile, scratch);
      ++state;
      depth = state == bare ? 1
                            : draw_depth(deck_, random_, ions.ids()[ion], state) -
                                  time_left * levels_[state].rate(magnitude);
    }
    ions.column(schema.level)[ion] = static_cast<Real>(state);
    ions.column(schema.depth)[ion] = static_cast<Real>(depth);
  }
  if (deck_.species[species_].mobile || scratch.ions.ionized.empty()) return;
  // The charge of an immobile ion is already on the grid.
  for (auto ion = scratch.ions.ionized.rbegin(); ion != scratch.ions.ionized.rend(); ++ion) {
    if (ions.column(schema.level)[*ion] == static_cast<Real>(bare)) ions.remove(*ion);
  }
  ions.trim();
}

template class Ionization<float>;
template class Ionization<double>;

}  // namespace dualwake
