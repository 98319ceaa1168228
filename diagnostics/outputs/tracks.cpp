#include "diagnostics/outputs/tracks.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace dualwake {
namespace {

/// Samples of some particles, each as its id, the index of its step, its weight and its values.
struct TrackSamples {
  Bytes followed;
  std::map<std::uint64_t, Bytes> newcomers;  ///< by rank

  /// Only so many of the lowest ranks can get a track.
  void keep_newcomers(std::size_t count) {
    while (newcomers.size() > count) newcomers.erase(std::prev(newcomers.end()));
  }
};

/// Given those that have a track, ascending.
std::shared_ptr<const TrackedIds> ids_to_take(const std::vector<RankedId>& followed,
                                              const Tracking& request) {
  std::uint64_t below = 0;
  if (request.count > 0)
    below = std::ssize(followed) < request.count ? UINT64_MAX : followed.back().rank;
  return std::make_shared<TrackedIds>(followed, below);
}

void append_sample(Bytes& bytes, std::uint64_t index, const ParticleView& particle,
                   const Units& units, const std::vector<Attribute>& attributes) {
  append(bytes, std::array{particle.id, index});
  const auto& [x, y, z] = particle.position;
  append(bytes, std::array{particle.weight * units.weight(), x * units.length, y * units.length,
                           units.z_to_si(z)});
  append(bytes, particle.momentum);
  for (const Attribute& one : attributes) {
    append(bytes, one.storage.held ? in_file_units(particle.wide(one.column), one.measure, units)
                                   : std::numeric_limits<double>::quiet_NaN());
  }
}

/// This rank's samples of the particles that are followed, and of the best `count` newcomers. The
/// root gives the first kind to `store` instead, on any threads.
TrackSamples sample_tracks(Laboratory& lab, const Watch& watch,
                           const std::vector<std::int64_t>& steps,
                           const std::vector<Attribute>& attributes, std::size_t count,
                           const std::function<void(const Bytes&)>& store) {
  const bool is_root = lab.communicator.is_root();
  const auto add = [&](TrackSamples& part, std::int64_t step, const ParticleView& particle) {
    const std::uint64_t rank = sample_rank(particle.id);
    auto& newcomers = part.newcomers;
    const bool followed = watch.ids->follows(particle.id);
    if (!followed && !newcomers.contains(rank)) {
      const bool has_room = newcomers.size() < count || rank < newcomers.rbegin()->first;
      if (!has_room || !(kinetic_of(particle.momentum) >= watch.min_kinetic)) return;
    }
    append_sample(followed ? part.followed : newcomers[rank],
                  std::ranges::lower_bound(steps, step) - steps.begin(), particle, lab.deck.units,
                  attributes);
    part.keep_newcomers(count);
    if (!is_root) return;
    store(part.followed);
    part.followed.clear();
  };
  TrackSamples all;
  lab.reduce_particles<TrackSamples>(watch, add, [&](TrackSamples& part) {
    append(all.followed, part.followed.data(), part.followed.size());
    all.newcomers.merge(part.newcomers);
    all.keep_newcomers(count);
  });
  return all;
}

}  // namespace

Tracks::Tracks(const Deck& deck) : species_(deck.species.size()) {
  for (std::size_t s = 0; s < species_.size(); ++s)
    species_[s].attributes = attributes_of(deck.species[s], deck.grid.modes, Shown::kOverTime);
}

void Tracks::follow(Laboratory& lab, Warnings& /*warnings*/) {
  for (int s = 0; s < std::ssize(species_); ++s) {
    const auto& request = lab.deck.species[s].track;
    if (!request) continue;
    add_steps(lab, s, *request, lab.newly_begun());
    if (const auto watch = watch_of(lab, s, *request)) take_samples(lab, *watch, *request);
    if (const auto next = watch_of(lab, s, *request)) lab.announce(*next);
  }
}

void Tracks::add_steps(const Laboratory& lab, int species, const Tracking& request,
                       Range candidates) {
  OfSpecies& own = species_[species];
  std::vector<std::int64_t> late;  // as when a restart asks for finer tracks
  for (std::int64_t step = candidates.begin; step < candidates.end; ++step) {
    if (!lab.is_due(step, request.every) || std::ranges::binary_search(own.steps, step)) continue;
    (own.steps.empty() || step > own.steps.back() ? own.steps : late).push_back(step);
  }
  if (late.empty()) return;

  std::vector<std::int64_t> steps;
  std::ranges::merge(own.steps, late, std::back_inserter(steps));
  const std::size_t width = quantities_of(lab.deck, species).size();
  const auto index_of = [&](std::size_t sample) -> std::size_t {
    return std::ranges::lower_bound(steps, own.steps[sample]) - steps.begin();
  };
  for (auto& [rank, track] : own.by_rank) {
    if (track.values.empty()) continue;
    const std::size_t first = index_of(track.first);
    std::vector<double> values;
    for (std::size_t i = 0; i < track.values.size() / width; ++i) {
      values.resize((index_of(track.first + i) - first) * width, kAbsent);
      const auto sample = std::span(track.values).subspan(i * width, width);
      values.insert(values.end(), sample.begin(), sample.end());
    }
    track.first = first;
    track.values = std::move(values);
  }
  own.steps = std::move(steps);
}

std::optional<Watch> Tracks::watch_of(const Laboratory& lab, int species, const Tracking& request) {
  OfSpecies& own = species_[species];
  auto step = std::ranges::lower_bound(own.steps, lab.under_way().begin);
  if (step == own.steps.end()) return {};
  if (!own.ids) {
    std::vector<RankedId> followed;
    if (lab.communicator.is_root()) {
      for (const std::uint64_t id : request.ids) own.by_rank[sample_rank(id)].id = id;
      for (const auto& [rank, track] : own.by_rank) followed.push_back({rank, track.id});
    }
    own.followed = lab.communicator.all_gather(followed);
    own.ids = ids_to_take(own.followed, request);
  }
  Watch watch{.species = species,
              .min_kinetic = kinetic_at(lab.deck, species, request.min_energy),
              .ids = own.ids};
  watch.times.resize(own.steps.end() - step);
  std::transform(step, own.steps.end(), watch.times.begin(),
                 [&plan = lab.plan](std::int64_t one) { return plan.time(one); });
  return watch;
}

void Tracks::take_samples(Laboratory& lab, const Watch& watch, const Tracking& request) {
  OfSpecies& own = species_[watch.species];
  const auto count = static_cast<std::size_t>(request.count);
  const std::size_t in_all = lab.plan.steps / request.every + 2;
  const auto store = [&](const Bytes& bytes) { store_samples(bytes, in_all, own); };
  auto [samples, own_newcomers] =
      sample_tracks(lab, watch, own.steps, own.attributes, count, store);
  std::vector<RankedId> newcomers;
  for (const auto& [rank, bytes] : own_newcomers) {
    newcomers.push_back({rank, ByteReader(bytes).read<std::uint64_t>()});
    append(samples, bytes.data(), bytes.size());
  }
  if (lab.communicator.size() > 1) samples = lab.communicator.gather(samples);
  const std::size_t most = std::max(count, watch.ids->followed.size());
  store(samples);
  while (own.by_rank.size() > most) own.by_rank.erase(std::prev(own.by_rank.end()));
  if (count == 0) return;
  newcomers = lab.communicator.all_gather(newcomers);
  if (newcomers.empty()) return;
  std::ranges::sort(newcomers, {}, &RankedId::rank);
  const auto first_new =
      own.followed.insert(own.followed.end(), newcomers.begin(), newcomers.end());
  std::ranges::inplace_merge(own.followed, first_new, {}, &RankedId::rank);
  own.followed.resize(std::min(own.followed.size(), most));
  own.ids = ids_to_take(own.followed, request);
}

void Tracks::store_samples(const Bytes& all, std::size_t in_all, OfSpecies& own) {
  const std::size_t width = 6 + own.attributes.size();
  for (ByteReader reader(all); !reader.done();) {
    const auto [id, sample] = reader.read<std::array<std::uint64_t, 2>>();
    const std::uint64_t rank = sample_rank(id);
    const auto known = own.by_rank.find(rank);
    Track& track = known != own.by_rank.end() ? known->second : own.by_rank[rank];
    track.id = id;
    track.weight = reader.read<double>();
    if (track.values.empty()) {
      track.first = sample;
      track.values.reserve((std::max(in_all, sample) - sample) * width);
    }
    track.values.resize((sample + 1 - track.first) * width, kAbsent);
    reader.read(&track.values[track.values.size() - width], width);
  }
}

void Tracks::review(const Laboratory& lab, Warnings& warnings) const {
  for (std::size_t s = 0; s < species_.size(); ++s) {
    if (lab.deck.species[s].track && species_[s].steps.empty()) {
      warnings.raise(fmt::format("'{}' has no tracks", lab.deck.species[s].name),
                     ": the boosted box had passed time.end when a restart asked for them");
    }
    const auto& tracks = species_[s].by_rank;
    const auto missing = std::ranges::count_if(
        tracks, [](const auto& entry) { return entry.second.values.empty(); });
    if (missing == 0) continue;
    warnings.raise(fmt::format(
        "{} of the {} ids in species.{}.track.ids were never seen; ids hold for one deck and seed, "
        "so take the settings from the deck.toml of their run. If that has no numerics.symmetry, "
        "set it and numerics.compensation to \"none\"",
        missing, tracks.size(), lab.deck.species[s].name));
  }
}

}  // namespace dualwake
