#include "diagnostics/boosted/lab_snapshots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "diagnostics/beam_summary.hpp"
#include "diagnostics/boosted/snapshot.hpp"
#include "diagnostics/histograms.hpp"
#include "diagnostics/openpmd/openpmd.hpp"

namespace dualwake {
namespace {

std::vector<int> mesh_channels(const Output& output) {
  std::vector<int> channels;
  const std::array written{output.electric, output.magnetic, output.current};
  for (int index = 0; index < 9; ++index) {
    if (written[index / 3]) channels.push_back(field_channel(VectorField{index / 3}, index % 3));
  }
  if (output.charge) channels.push_back(density_channel({}));
  for (const int species : output.species_charge) channels.push_back(density_channel(species));
  std::ranges::sort(channels);
  return channels;
}

double microns_at(const Deck& deck, const Plan& plan, std::int64_t step) {
  return plan.time(step) * deck.units.length / si::kMicron;
}

}  // namespace

bool LabSnapshots::Contents::covers(const Contents& wanted) const {
  return std::ranges::includes(meshes, wanted.meshes) &&
         std::ranges::equal(cuts, wanted.cuts, std::less_equal<>());
}

void LabSnapshots::Contents::narrow_to(const Contents& other) {
  std::erase_if(meshes,
                [&](int channel) { return std::ranges::count(other.meshes, channel) == 0; });
  for (std::size_t s = 0; s < cuts.size(); ++s) cuts[s] = std::max(cuts[s], other.cuts[s]);
}

auto LabSnapshots::wanted_at(const Deck& deck, const Plan& plan, std::optional<std::int64_t> step)
    -> Contents {
  const auto is_due = [&](const Interval& every) {
    return !step || *step == 0 || *step == plan.steps || plan.is_due(every, *step);
  };
  Contents contents{{}, std::vector<double>(deck.species.size(), INFINITY)};
  const auto take = [&](int species, double cut) {
    contents.cuts[species] = std::min(contents.cuts[species], cut);
  };
  for (const Histogram& histogram : deck.histograms) {
    if (is_due(histogram.every)) take(histogram.species, histogram.min_energy);
  }
  if (!is_due(deck.output.every)) return contents;
  contents.meshes = mesh_channels(deck.output);
  for (int s = 0; s < std::ssize(deck.species); ++s) {
    if (deck.species[s].radiation || std::ranges::count(deck.output.species, s) > 0)
      take(s, deck.output.min_energy);
  }
  return contents;
}

void LabSnapshots::attach(const RunView& run) {
  density_ = Slab<double>(run.plan.layout.planes().count(), run.plan.layout.stride());
  spool_ = std::make_unique<Spool>(run.directory);
  const Contents all = wanted_at(run.lab_deck, run.lab_plan, {});
  for (int s = 0; s < std::ssize(all.cuts); ++s) {
    if (std::isinf(all.cuts[s])) continue;
    run.simulation.add_watch(
        {.species = s,
         .times = [this](double since,
                         double until) { return snapshots_.times_between(since, until); },
         .see = [this, &run, s](std::span<const Passage> passages) { see(run, s, passages); },
         .min_kinetic = run.above(s, all.cuts[s]).min_kinetic});
  }
}

void LabSnapshots::see(const RunView& run, int species, std::span<const Passage> passages) {
  const ParticleSchema schema(run.deck.species[species], run.deck.grid.modes);
  std::vector<double> wide;
  const std::scoped_lock lock(mutex_);
  for (const Passage& passage : passages) {
    for (const auto& [step, contents] : snapshots_.between(passage.since, passage.after.time)) {
      const ParticleView particle = passage.at(run.lab_plan.time(step), schema, wide);
      if (is_in_window(run.lab_plan, step, particle.position[2]) &&
          kinetic_of(particle.momentum) >= run.above(species, contents.cuts[species]).min_kinetic)
        append_particle(pieces_[{step, particle_channel(species)}], particle, schema.wide_columns);
    }
  }
}

void LabSnapshots::collect(const RunView& run) {
  Bytes own;
  for (const auto& [key, bytes] : std::exchange(pieces_, {})) {
    append(own, key);
    append_sequence(own, bytes);
  }
  const Bytes all = run.communicator.gather(own);
  for (ByteReader reader(all); !reader.done();) {
    const auto key = reader.read<Spool::Key>();
    spool_->add(key, reader.take(reader.read<std::uint64_t>()));
  }
}

void LabSnapshots::sample(const RunView& run, Warnings& warnings) {
  if (!snapshots_.steps.empty()) {
    std::vector<std::int64_t> with_meshes;
    for (const auto& [step, contents] : snapshots_.steps) {
      if (!contents.meshes.empty()) with_meshes.push_back(step);
    }
    sample_lab_meshes(run, with_meshes, density_, pieces_);
    collect(run);
  }
  finish_snapshots(run, warnings);
  snapshots_.begin_new(run, [&](std::int64_t step) {
    const auto is_due = [&](const Histogram& one) { return run.lab_plan.is_due(one.every, step); };
    if (is_output_step(run, step) || std::ranges::any_of(run.lab_deck.histograms, is_due))
      snapshots_.steps[step] = wanted_at(run.lab_deck, run.lab_plan, step);
  });
}

void LabSnapshots::finish_snapshots(const RunView& run, Warnings& warnings) {
  const Deck& deck = run.lab_deck;
  while (checked_ < run.lab_step()) {
    Snapshot snapshot(deck, run.lab_plan, ++checked_, *spool_);
    const RunView view = run.of_snapshot(snapshot);
    Histograms histograms;
    OpenPmdOutput openpmd;
    if (!run.communicator.is_root() || !(histograms.is_due(view) || openpmd.is_due(view))) continue;
    const auto found = snapshots_.steps.find(checked_);
    if (found == snapshots_.steps.end() ||
        !found->second.covers(wanted_at(deck, run.lab_plan, checked_))) {
      warnings.raise("some outputs are left out",
                     fmt::format(", from c t = {:.5g} um on: the boosted box had partly passed "
                                 "their times when a restart asked for them",
                                 microns_at(deck, run.lab_plan, checked_)));
      continue;
    }
    if (histograms.is_due(view)) histograms.sample(view, warnings);
    if (!openpmd.is_due(view)) continue;
    openpmd.sample(view, warnings);
    Json summary;
    BeamSummary().summarise(view, summary);
    beams_ = summary.dump();
  }
  snapshots_.finish_until(checked_, [&](std::int64_t step, Contents&) { spool_->drop(step); });
}

void LabSnapshots::summarise(const RunView& run, Json& summary) {
  if (!beams_.empty()) return summary.update(Json::parse(beams_));
  Snapshot empty(run.lab_deck, run.lab_plan, -1, *spool_);
  BeamSummary().summarise(run.of_snapshot(empty), summary);
}

Bytes LabSnapshots::save(const RunView& run) {
  Bytes bytes;
  append(bytes, std::array{run.lab_plan.steps, checked_});
  snapshots_.save(bytes, [&](const Contents& contents) {
    append_sequence(bytes, contents.meshes);
    append_sequence(bytes, contents.cuts);
  });
  append_sequence(bytes, beams_);
  return bytes;
}

auto LabSnapshots::read_state(const Plan& plan, ByteReader& reader) -> UnderWay<Contents> {
  UnderWay<Contents> snapshots;
  snapshots.restore(plan, reader, [&](Contents& contents) {
    reader.read_sequence(contents.meshes);
    reader.read_sequence(contents.cuts);
  });
  return snapshots;
}

void LabSnapshots::restore(const RunView& run, const std::optional<Section>& saved) {
  if (!saved) return;
  ByteReader reader(saved->bytes);
  checked_ = reader.read<std::array<std::int64_t, 2>>()[1];
  snapshots_ = read_state(run.lab_plan, reader);
  reader.read_sequence(beams_);
  const Contents all = wanted_at(run.lab_deck, run.lab_plan, {});
  for (auto& [step, contents] : snapshots_.steps) contents.narrow_to(all);
}

std::string LabSnapshots::obstacle_to_end(const Deck& deck, const Plan& plan,
                                          const Section& saved) {
  ByteReader reader(saved.bytes);
  const auto [end, checked] = reader.read<std::array<std::int64_t, 2>>();
  const auto snapshots = read_state(plan, reader);
  if (snapshots.begun() < std::min(end, plan.steps)) return {};
  if (end != plan.steps) {
    return fmt::format(
        "the front of its boosted box has passed c t = {:.6g} um, so its end must stay at {:.6g} "
        "um",
        microns_at(deck, plan, std::min(end, plan.steps)), microns_at(deck, plan, end));
  }
  if (checked == end || snapshots.steps.at(end).covers(wanted_at(deck, plan, end))) return {};
  return "its last snapshot is under way, without some of what the output keys now ask for";
}

std::size_t LabSnapshots::bulk_parts() const {
  return spool_->keys().size();
}

Bytes LabSnapshots::bulk_part(std::size_t index) const {
  const Spool::Key key = spool_->keys().at(index);
  Bytes bytes = spool_->read(key);
  append(bytes, key);
  return bytes;
}

void LabSnapshots::restore_bulk_part(const Bytes& bytes) {
  ByteReader reader(bytes);
  const auto stream = reader.take(bytes.size() - sizeof(Spool::Key));
  spool_->add(reader.read<Spool::Key>(), stream);
}

}  // namespace dualwake
