#include "gpu/step/device_pass.hpp"

#include "modes/push/departure.hpp"

namespace dualwake::gpu {

template <class Real>
DevicePass<Real>::DevicePass(DeviceState<Real>& device)
    : device_(device),
      state_(device.host),
      pusher_(device),
      current_(device),
      counts_(device.species.size() * kCounts),
      sorted_sizes_(device.species.size()),
      workspaces_(thread_count()) {
  for (int s = 0; s < std::ssize(device.species); ++s) {
    watches_.emplace_back(device, s);
    if (!state_.deck.species[s].ionizes()) continue;
    Ionization<Real> rule(state_.deck, s, state_.plan.dt, state_.particles.streaming_layers());
    const RateTable<Real>& rates = rule.rates();
    std::vector<IonLevel<Real>> levels;
    for (std::size_t k = 0; k < rates.threshold.size(); ++k)
      levels.push_back(
          {rates.log_scale[k], rates.power[k], rates.field_scale[k], rates.threshold[k]});
    ionizing_.push_back({std::move(rule), Buffer<IonLevel<Real>>(levels)});
  }
}

template <class Real>
std::int64_t DevicePass<Real>::advance() {
  const auto species = static_cast<int>(device_.species.size());
  if (species == 0) return 0;
  for (Tile<Real>& tile : state_.domain.tiles()) tile.events.clear();
  moves_.clear();
  sort_if_due();
  device_.fields.centre();
  ionize();

  counts_.clear();
  const FixedPointSums total =
      state_.particles.deposits() ? current_.begin(pusher_, moves_) : FixedPointSums{};
  for (int s = 0; s < species; ++s) {
    watches_[s].begin();
    pusher_.push(s, counts_of(s), total);
    watches_[s].find(counts_of(s) + kPassing);
  }

  const std::vector<int> counts = counts_.download();
  std::int64_t pushes = 0;
  for (int s = 0; s < species; ++s) {
    const int* own = &counts[s * kCounts];
    watches_[s].record(own[kPassing]);
    count_losses(s, own[kListed]);
    if (state_.deck.species[s].mobile)
      pushes += device_.species[s].size() - own[kAbsent] - own[kResting];
  }
  take_wall_charges();
  pusher_.count_external_work();
  return pushes;
}

template <class Real>
void DevicePass<Real>::finish_current() {
  if (state_.particles.deposits()) {
    current_.finish(moves_);
    Slab<Real>& on_host = state_.fields.current;
    if (on_host.cells() != state_.domain.cells()) on_host.reshape(state_.domain.cells());
  }
  if (device_.layers) device_.layers->advance();
}

/// Only the speed depends on when that is.
template <class Real>
void DevicePass<Real>::sort_if_due() {
  constexpr int kEvery = 32;
  for (std::size_t s = 0; s < device_.species.size(); ++s) {
    DeviceSpecies<Real>& own = device_.species[s];
    const bool has_grown = own.size() - sorted_sizes_[s] > sorted_sizes_[s] / 8 + 1000;
    if (state_.step % kEvery != 0 && !has_grown) continue;
    own.sort();
    sorted_sizes_[s] = own.size();
  }
}

template <class Real>
void DevicePass<Real>::ionize() {
  if (ionizing_.empty()) return;
  const Box& box = device_.box;
  const double first_z =
      box.frame.moves() ? box.frame.z_at_lab_time(0, state_.plan.time(state_.step)) : -INFINITY;
  counts_.clear();
  for (const Ionizing& one : ionizing_) {
    DeviceSpecies<Real>& ions = device_.species[one.rule.species()];
    const List<Real> ionized = ions.list(counts_of(one.rule.species()) + kListed);
    with_shape(state_.deck.numerics.shape, [&](auto shape) {
      launch(ions.size(), ExposeIons<Real, shape>{box, ions.view(), device_.fields.nodes(),
                                                  device_.fields.reached(), one.levels.pointer(),
                                                  first_z, ionized});
    });
  }
  const std::vector<int> counts = counts_.download();
  if (std::ranges::count(counts, 0) == std::ssize(counts)) return;
  for (const Ionizing& one : ionizing_)
    free_electrons(one.rule, counts[one.rule.species() * kCounts + kListed]);

  // The ions come back in their new states, and all others are newborn electrons.
  std::vector<int> sizes;
  for (const DeviceSpecies<Real>& own : device_.species) sizes.push_back(own.size());
  device_.take_from_tiles();
  for (int s = 0; s < std::ssize(sizes); ++s) {
    if (!state_.deck.species[s].ionizes()) pusher_.start_newborn(s, sizes[s], counts_of(s));
  }
}

template <class Real>
void DevicePass<Real>::free_electrons(const Ionization<Real>& rule, int count) {
  if (count == 0) return;
  DeviceSpecies<Real>& ions = device_.species[rule.species()];
  std::vector<std::vector<Move<Real>>> moves(state_.domain.tiles().size());
  put_into_tiles(ions.fetch(ions.view(), ions.list({}), count, true), rule.species(), device_.box,
                 state_, [&](const Arrivals& arrivals) {
                   auto& scratch = workspaces_[thread_index()];
                   if (!scratch) {
                     scratch = std::make_unique<Workspace<Real>>(
                         state_.deck.numerics, device_.box.harmonics, device_.box.rows);
                   }
                   IonMemory<Real>& listed = scratch->ions;
                   listed.ionized.resize(arrivals.records.size());
                   std::iota(listed.ionized.begin(), listed.ionized.end(), 0);
                   listed.fields.clear();
                   for (const double* record : arrivals.records)
                     std::copy_n(record + kRecordNote, 3, listed.fields.emplace_back().begin());
                   rule.release_electrons(state_.step, state_.domain.tiles()[arrivals.tile],
                                          *scratch);
                   moves[arrivals.tile].swap(scratch->deposit.moves);
                 });
  for (int tile = 0; tile < std::ssize(moves); ++tile) keep_moves(tile, moves[tile]);
}

template <class Real>
void DevicePass<Real>::keep_moves(int tile, std::vector<Move<Real>>& moves) {
  for (const auto& [from, to, charge] : moves)
    moves_.push_back({from, to, charge, device_.box.first_column + tile / device_.box.tiles});
  moves.clear();
}

template <class Real>
void DevicePass<Real>::count_losses(int species, int count) {
  if (count == 0) return;
  DeviceSpecies<Real>& own = device_.species[species];
  put_into_tiles(own.fetch(own.view(), own.list({}), count, true), species, device_.box, state_,
                 [&](const Arrivals& arrivals) {
                   Tile<Real>& tile = state_.domain.tiles()[arrivals.tile];
                   ParticleArray<Real>& particles = tile.species[species];
                   std::vector<Departure> departed;
                   for (int i = 0; i < particles.size(); ++i) {
                     const bool at_wall = arrivals.records[i][kRecordNote] != 0;
                     const int forward = particles.column(ParticleSchema::kZ)[i] < 0 ? -1 : 1;
                     departed.push_back({i, at_wall ? 0 : forward, at_wall ? 1 : 0});
                   }
                   Departures<Real>(state_.deck, state_.domain)
                       .send_away(departed, species, {particles, 0, particles.size()}, tile);
                   particles = ParticleArray<Real>(state_.domain.schema(species));
                 });
}

/// In a boosted frame, what particles have left on the wall joins the background.
template <class Real>
void DevicePass<Real>::take_wall_charges() {
  if (!device_.layers) return;
  const StreamingLayers& streaming = *state_.particles.streaming_layers();
  std::vector<Move<Real>> moves;
  for (int index = 0; index < std::ssize(state_.domain.tiles()); ++index) {
    Tile<Real>& tile = state_.domain.tiles()[index];
    for (const WallCharge& left : tile.on_wall) {
      const StreamingLayers::Place heir = streaming.heir_of(left, state_.step);
      streaming.add(heir, left.place, left.charge, tile.box, tile.background);
      StreamingLayers::carry(left.place, heir.z, left.charge, moves);
    }
    tile.on_wall.clear();
    keep_moves(index, moves);
  }
  device_.layers->take_from_tiles();
}

template class DevicePass<float>;
template class DevicePass<double>;

}  // namespace dualwake::gpu
