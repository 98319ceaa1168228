#include "diagnostics/boosted/lab_snapshots.hpp"

#include <fmt/format.h>
#include <malloc.h>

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

bool is_snapshot_step(const RunView& run, std::int64_t step) {
  const auto is_due = [&](const Histogram& one) { return run.lab_plan.is_due(one.every, step); };
  return is_output_step(run, step) || std::ranges::any_of(run.lab_deck.histograms, is_due);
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
  std::erase_if(spectra, [&](const auto& entry) { return !other.spectra.contains(entry.first); });
}

void LabSnapshots::Contents::narrow(Deck& deck) const {
  const auto has = [&](int channel) { return std::ranges::count(meshes, channel) > 0; };
  Output& output = deck.output;
  output.electric = output.electric && has(field_channel(VectorField::kElectric, kZ));
  output.magnetic = output.magnetic && has(field_channel(VectorField::kMagnetic, kZ));
  output.current = output.current && has(field_channel(VectorField::kCurrent, kZ));
  output.charge = output.charge && has(density_channel({}));
  std::erase_if(output.species_charge, [&](int s) { return !has(density_channel(s)); });
  std::erase_if(output.species, [&](int s) { return std::isinf(cuts[s]); });
  for (const int s : output.species) output.min_energy = std::max(output.min_energy, cuts[s]);
  std::erase_if(deck.histograms,
                [&](const Histogram& one) { return cuts[one.species] > one.min_energy; });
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
  for (const int s : deck.output.species) contents.spectra[s] = {};
  return contents;
}

void LabSnapshots::attach(const RunView& run) {
  density_ = Slab<double>(run.plan.layout.harmonics().count(), run.plan.layout.stride());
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
  // A watch of its own, since histograms may come far more often.
  for (const int s : run.lab_deck.output.species) {
    const auto times = [this, &run, s](double since, double until) {
      std::vector<double> found;
      for (const auto& [step, contents] : snapshots_.between(since, until)) {
        if (contents.spectra.contains(s)) found.push_back(run.lab_plan.time(step));
      }
      return found;
    };
    run.simulation.add_watch(
        {.species = s, .times = times, .see = [this, &run, s](std::span<const Passage> passages) {
           see_spectrum(run, s, passages);
         }});
  }
}

void LabSnapshots::see_spectrum(const RunView& run, int species,
                                std::span<const Passage> passages) {
  const Species& kind = run.deck.species[species];
  const ParticleSchema schema(kind, run.deck.grid.modes);
  std::vector<double> wide;
  std::map<Spectrum*, Spectrum> parts;
  for (const Passage& passage : passages) {
    for (auto& [step, contents] : snapshots_.between(passage.since, passage.after.time)) {
      const auto spectrum = contents.spectra.find(species);
      if (spectrum == contents.spectra.end()) continue;
      const ParticleView particle = passage.at(run.lab_plan.time(step), schema, wide);
      if (is_in_window(run.lab_plan, step, particle.position[2]))
        parts[&spectrum->second].add(particle, kind.mass);
    }
  }
  const std::scoped_lock lock(mutex_);
  for (const auto& [spectrum, part] : parts) *spectrum += part;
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
    if (is_snapshot_step(run, step))
      snapshots_.steps[step] = wanted_at(run.lab_deck, run.lab_plan, step);
  });
}

void LabSnapshots::finish_snapshots(const RunView& run, Warnings& warnings) {
  while (checked_ < run.lab_step()) {
    if (!is_snapshot_step(run, ++checked_)) continue;
    const auto found = snapshots_.steps.find(checked_);
    Contents contents{{}, std::vector<double>(run.deck.species.size(), INFINITY)};
    if (found != snapshots_.steps.end()) contents = found->second;
    for (auto& [s, spectrum] : contents.spectra) spectrum = spectrum.of_all_ranks(run.communicator);
    if (run.communicator.is_root()) write_snapshot(run, contents, warnings);
  }
  snapshots_.finish_until(checked_, [&](std::int64_t step, Contents&) { spool_->drop(step); });
}

void LabSnapshots::write_snapshot(const RunView& run, const Contents& contents,
                                  Warnings& warnings) {
  const Deck& deck = run.lab_deck;
  std::unique_ptr<Deck> narrowed;
  if (!contents.covers(wanted_at(deck, run.lab_plan, checked_))) {
    warnings.raise("some outputs are left out",
                   fmt::format(", from c t = {:.5g} um on: the boosted box had partly passed "
                               "their times when a restart asked for them",
                               microns_at(deck, run.lab_plan, checked_)));
    narrowed = std::make_unique<Deck>(deck);
    contents.narrow(*narrowed);
  }
  Snapshot snapshot(deck, run.lab_plan, checked_, *spool_);
  const RunView view = run.of_snapshot(snapshot, narrowed ? *narrowed : deck, contents.spectra);
  if (Histograms histograms; histograms.is_due(view)) histograms.sample(view, warnings);

  // Readers of a series with fields expect some in each file.
  const Output& output = view.deck.output;
  const bool too_little = mesh_channels(deck.output).empty()
                              ? output.species.empty() && !deck.output.species.empty()
                              : mesh_channels(output).empty();
  OpenPmdOutput openpmd;
  if (!openpmd.is_due(view) || too_little) return;
  openpmd.sample(view, warnings);
  Json summary;
  BeamSummary().summarise(view, summary);
  beams_ = summary.dump();
#ifdef __GLIBC__
  malloc_trim(0);  // or the room of its aligned arrays would add up from snapshot to snapshot
#endif
}

void LabSnapshots::summarise(const RunView& run, Json& summary) {
  if (!beams_.empty()) return summary.update(Json::parse(beams_));
  Snapshot empty(run.lab_deck, run.lab_plan, -1, *spool_);
  BeamSummary().summarise(run.of_snapshot(empty, run.lab_deck, {}), summary);
}

Bytes LabSnapshots::save(const RunView& run) {
  Bytes bytes;
  append(bytes, std::array{run.lab_plan.steps, checked_});
  snapshots_.save(bytes, [&](const Contents& contents) {
    append_sequence(bytes, contents.meshes);
    append_sequence(bytes, contents.cuts);
    append(bytes, static_cast<std::uint64_t>(contents.spectra.size()));
    for (const auto& [species, spectrum] : contents.spectra) {
      append(bytes, species);
      spectrum.of_all_ranks(run.communicator).pack(bytes);
    }
  });
  append_sequence(bytes, beams_);
  return bytes;
}

auto LabSnapshots::read_state(const Plan& plan, ByteReader& reader, std::uint32_t version)
    -> UnderWay<Contents> {
  UnderWay<Contents> snapshots;
  snapshots.restore(plan, reader, [&](Contents& contents) {
    reader.read_sequence(contents.meshes);
    reader.read_sequence(contents.cuts);
    for (auto count = version > 1 ? reader.read<std::uint64_t>() : 0; count > 0; --count) {
      const int species = reader.read<int>();
      contents.spectra[species] = Spectrum::unpack(reader);
    }
  });
  return snapshots;
}

void LabSnapshots::reschedule(const RunView& run) {
  std::map<std::pair<int, double>, std::int64_t> firsts;
  const auto is_whole = [&](std::int64_t step, int species, double cut) {
    const auto [first, fresh] = firsts.try_emplace({species, cut});
    if (fresh) first->second = history_.first_whole_step(run, species, cut);
    return step >= first->second;
  };
  for (std::int64_t step = checked_ + 1; step <= snapshots_.begun(); ++step) {
    if (!is_snapshot_step(run, step)) continue;
    const Contents wanted = wanted_at(run.lab_deck, run.lab_plan, step);
    Contents& contents = snapshots_.steps[step];
    contents.cuts.resize(wanted.cuts.size(), INFINITY);
    for (int s = 0; s < std::ssize(wanted.cuts); ++s) {
      if (wanted.cuts[s] < contents.cuts[s] && is_whole(step, s, wanted.cuts[s]))
        contents.cuts[s] = wanted.cuts[s];
      if (wanted.spectra.contains(s) && !contents.spectra.contains(s) && is_whole(step, s, 0))
        contents.spectra[s] = {};
    }
  }
}

void LabSnapshots::restore(const RunView& run, const std::optional<Section>& saved) {
  if (!saved) return;
  ByteReader reader(saved->bytes);
  checked_ = reader.read<std::array<std::int64_t, 2>>()[1];
  snapshots_ = read_state(run.lab_plan, reader, saved->version);
  reader.read_sequence(beams_);
  const Contents all = wanted_at(run.lab_deck, run.lab_plan, {});
  for (auto& [step, contents] : snapshots_.steps) {
    contents.narrow_to(all);
    for (auto& [species, spectrum] : contents.spectra) {
      if (!run.communicator.is_root()) spectrum = {};
    }
  }
  reschedule(run);
}

std::string LabSnapshots::obstacle_to_end(const Deck& deck, const Plan& plan,
                                          const Section& saved) {
  ByteReader reader(saved.bytes);
  const auto [end, checked] = reader.read<std::array<std::int64_t, 2>>();
  const auto snapshots = read_state(plan, reader, saved.version);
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
