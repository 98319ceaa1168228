#include "diagnostics/boosted/lab_tracks.hpp"

#include <fmt/format.h>

#include "core/support/random.hpp"

namespace dualwake {
namespace {

bool is_track_step(const RunView& run, int species, std::int64_t step) {
  const auto& settings = run.deck.species[species].track;
  return settings && (step % settings->every == 0 || step == run.lab_plan.steps);
}

}  // namespace

void LabTracks::attach(const RunView& run) {
  for (int s = 0; s < std::ssize(sampling_); ++s) {
    if (!run.deck.species[s].track) continue;
    Sampling& own = sampling_[s];
    run.simulation.add_watch(
        {.species = s,
         .times = [&own](double since,
                         double until) { return own.samples.times_between(since, until); },
         .see = [this, &run, s](std::span<const Passage> passages) { see(run, s, passages); },
         .wants_id = [&own](std::uint64_t id) { return own.choice.may_take(id); }});
  }
}

void LabTracks::see(const RunView& run, int species, std::span<const Passage> passages) {
  const Deck& deck = run.lab_deck;
  Sampling& own = sampling_[species];
  const ParticleSchema schema(deck.species[species], deck.grid.modes);
  const auto attributes = attributes_of(deck.species[species], deck.grid.modes, Shown::kOverTime);
  Bytes records;
  std::vector<double> wide;
  for (const Passage& passage : passages) {
    bool followed = own.choice.follows(sample_rank(passage.id));
    for (const auto& [step, sample] : own.samples.between(passage.since, passage.after.time)) {
      const ParticleView particle = passage.at(run.lab_plan.time(step), schema, wide);
      followed = followed || kinetic_of(particle.momentum) >= own.choice.min_kinetic;
      if (followed) append_record(records, sample, particle, deck.units, attributes);
    }
  }
  const std::scoped_lock lock(mutex_);
  own.records.insert(own.records.end(), records.begin(), records.end());
}

void LabTracks::sample(const RunView& run, Warnings& /*warnings*/) {
  for (int s = 0; s < std::ssize(sampling_); ++s) {
    const auto& settings = run.deck.species[s].track;
    Sampling& own = sampling_[s];
    own.samples.finish_until(run.lab_step(), [](std::int64_t, std::uint64_t) {});
    own.samples.begin_new(run, [&](std::int64_t step) {
      if (!is_track_step(run, s, step)) return;
      own.samples.steps[step] = species_[s].steps.size();
      species_[s].steps.push_back(step);
    });
    if (!settings) continue;
    store(run, s, std::exchange(own.records, {}));
    own.choice = choose(run, s);
  }
}

void LabTracks::reschedule(const RunView& run, int species) {
  UnderWay<std::uint64_t>& samples = sampling_[species].samples;
  std::vector<std::int64_t> steps = species_[species].steps;
  for (std::int64_t step = run.lab_step() + 1; step <= samples.begun(); ++step) {
    if (is_track_step(run, species, step) && !samples.steps.contains(step)) steps.push_back(step);
  }
  if (steps.size() == species_[species].steps.size()) return;
  std::ranges::sort(steps);
  for (std::size_t i = 0; i < steps.size(); ++i) {
    if (steps[i] > run.lab_step()) samples.steps[steps[i]] = i;
  }
  widen_steps(run.deck, species, std::move(steps));
}

void LabTracks::review(const RunView& run, Warnings& warnings) const {
  Tracks::review(run, warnings);
  for (std::size_t s = 0; s < species_.size(); ++s) {
    if (!run.deck.species[s].track || !species_[s].steps.empty()) continue;
    warnings.raise(fmt::format("'{}' has no tracks", run.deck.species[s].name),
                   ": the boosted box had passed time.end when a restart asked for them");
  }
}

Bytes LabTracks::save(const RunView& run) {
  Bytes schedules;
  for (Sampling& own : sampling_) {
    own.samples.save(schedules, [&](std::uint64_t sample) { append(schedules, sample); });
  }
  Bytes bytes;
  append_sequences(bytes, std::vector{schedules, Tracks::save(run)});
  return bytes;
}

void LabTracks::restore(const RunView& run, const std::optional<Section>& saved) {
  if (!saved) return;
  std::vector<Bytes> parts(2);
  if (run.communicator.is_root()) ByteReader(saved->bytes).read_sequences(parts);
  Tracks::restore(run, Section{saved->version, std::move(parts[1])});
  run.communicator.broadcast(parts[0]);
  ByteReader reader(parts[0]);
  for (int s = 0; s < std::ssize(sampling_); ++s) {
    Sampling& own = sampling_[s];
    own.samples.restore(run.lab_plan, reader,
                        [&](std::uint64_t& sample) { reader.read(&sample, 1); });
    reschedule(run, s);
    own.choice = choose(run, s);
  }
}

}  // namespace dualwake
