#include "gpu/step/device_watch.hpp"

namespace dualwake::gpu {

template <class Real>
void DeviceWatch<Real>::begin() {
  watches_.clear();
  if (device_.species[species_].size() == 0) return;
  for (const Watch& watch : device_.host.particles.watches()) {
    if (watch.species == species_ && !watch.times.empty()) watches_.push_back(&watch);
  }
  if (!watches_.empty()) before_ = device_.species[species_].remember();
}

template <class Real>
void DeviceWatch<Real>::find(Pointer<int> count) {
  if (watches_.empty()) return;
  std::vector<double> times;
  std::vector<std::uint64_t> ranks;
  for (const Watch* watch : watches_) {
    std::ranges::copy(watch->times, std::back_inserter(times));
    if (watch->ids) std::ranges::copy(watch->ids->followed, std::back_inserter(ranks));
  }
  Pointer<double> next_time = times_.upload(times);
  Pointer<std::uint64_t> next_rank = ranks_.upload(ranks);
  std::vector<WatchFilter> filters;
  for (const Watch* watch : watches_) {
    IdFilter ids;
    if (const auto& own = watch->ids)
      ids = {true, own->newcomers_below, next_rank, static_cast<int>(own->followed.size())};
    filters.push_back({next_time, static_cast<int>(watch->times.size()), watch->least_gamma(), ids,
                       watch->notes_slower});
    next_time = next_time + filters.back().count;
    next_rank = next_rank + ids.count;
  }

  DeviceSpecies<Real>& own = device_.species[species_];
  list_ = own.second_list(count);
  fastest_slow_.with_room(device_.box.columns);
  fastest_slow_.clear();
  launch(
      own.size(),
      FindPassing<Real>{device_.box, before_, own.view(), device_.host.plan.time(device_.host.step),
                        device_.rest_uz(species_), filters_.upload(filters),
                        static_cast<int>(filters.size()), list_, fastest_slow_.pointer()});
}

template <class Real>
void DeviceWatch<Real>::record(int count) {
  if (watches_.empty()) return;
  note_slower();
  State<Real>& state = device_.host;
  DeviceSpecies<Real>& own = device_.species[species_];
  const ParticleSchema& schema = state.domain.schema(species_);
  const Records before = own.fetch(before_, list_, count, false);
  const Records after = own.fetch(own.view(), list_, count, false);
  put_into_tiles(before, species_, device_.box, state, [&](const Arrivals& arrivals) {
    Tile<Real>& tile = state.domain.tiles()[arrivals.tile];
    ParticleArray<Real>& particles = tile.species[species_];
    const auto push = [&](int i) {
      const double* start = arrivals.records[i];
      const double* end = &after[start - before.data()];
      read_record(end, schema, particles, i);
      // Back into the column in which it began.
      if (end[kRecordColumn] == kGone) return;
      const double shift = kColumnWidth * (end[kRecordColumn] - start[kRecordColumn]);
      particles.column(ParticleSchema::kZ)[i] += static_cast<Real>(shift);
      if (schema.precise) particles.wide(ParticleSchema::kZ)[i] += shift;
    };
    PassageRecorder<Real> recorder(state.deck, state.plan.dt, state.kernels);
    recorder.begin(state.particles.watches(), species_, state.step, tile.box);
    for (int first = 0; first < particles.size(); first += kBatch) {
      const ParticleBatch<Real> batch{particles, first, std::min(kBatch, particles.size() - first)};
      recorder.note_start(batch);
      for (int i = 0; i < batch.count; ++i) push(first + i);
      recorder.note_finish(batch);
    }
    recorder.end(tile);
    particles = ParticleArray<Real>(schema);
  });
}

template <class Real>
void DeviceWatch<Real>::note_slower() {
  State<Real>& state = device_.host;
  const std::vector<double> gammas = fastest_slow_.download(device_.box.columns);
  for (int column = 0; column < device_.box.columns; ++column) {
    if (gammas[column] == 0) continue;
    Tile<Real>& tile = state.domain.column(device_.box.first_column + column).front();
    const auto [since, until] =
        passable_times(state.deck.frame, state.plan.dt, state.step, tile.box);
    tile.passages.push_back({species_, since, until, std::max(gammas[column] - 1, 0.0)});
  }
}

template class DeviceWatch<float>;
template class DeviceWatch<double>;

}  // namespace dualwake::gpu
