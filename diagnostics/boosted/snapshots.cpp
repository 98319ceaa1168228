#include "diagnostics/boosted/snapshots.hpp"

#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <nlohmann/json.hpp>

namespace dualwake {
namespace {

const Communicator kRootAlone;

bool has_meshes(const Output& output) {
  return output.electric || output.magnetic || output.current || output.charge ||
         output.average > 0 || !output.species_charge.empty();
}

/// Leaves out of a deck's outputs what needs more than a snapshot has. If too little would remain
/// of an openPMD file, it returns false and leaves that as it is, and so unwritten.
bool narrow_outputs(Deck& deck, const SnapshotContents& contents) {
  std::erase_if(deck.histograms,
                [&](const Histogram& one) { return contents.cuts[one.species] > one.min_energy; });
  Output output = deck.output;
  const auto has = [&](VectorField field) { return contents.has_mesh(field_channel(field, kZ)); };
  output.electric = output.electric && has(VectorField::kElectric);
  output.magnetic = output.magnetic && has(VectorField::kMagnetic);
  if (!has(VectorField::kElectric) || !has(VectorField::kMagnetic)) output.average = 0;
  output.current = output.current && has(VectorField::kCurrent);
  output.charge = output.charge && contents.has_mesh(density_channel({}));
  std::erase_if(output.species_charge,
                [&](int s) { return !contents.has_mesh(density_channel(s)); });
  std::erase_if(output.species, [&](int s) { return std::isinf(contents.cuts[s]); });
  for (const int s : output.species)
    output.min_energy = std::max(output.min_energy, contents.cuts[s]);
  // Readers of a series with fields expect some in each file.
  const bool enough = has_meshes(deck.output)
                          ? has_meshes(output)
                          : !output.species.empty() || deck.output.species.empty();
  if (enough) deck.output = output;
  return enough;
}

}  // namespace

BoostedSnapshots::BoostedSnapshots(const RunView& run, const Diagnostics& diagnostics)
    : spool(run.directory),
      run_(run),
      deck_(run.lab_deck),
      plan_(run.lab_plan),
      diagnostics_(diagnostics),
      schemas_(schemas_of(deck_)),
      snapshots_(plan_),
      density_(run.plan.layout.harmonics().count(), run.plan.layout.stride()) {}

std::optional<SnapshotContents> BoostedSnapshots::wanted_at(const Diagnostics& diagnostics,
                                                            const Deck& deck, const Plan& plan,
                                                            std::int64_t step) {
  std::optional<SnapshotContents> all;
  for (const auto& diagnostic : diagnostics) {
    const auto needs = diagnostic->needs(deck, plan, step);
    if (!needs) continue;
    if (!all) all.emplace(deck);
    all->add(*needs);
  }
  return all;
}

void BoostedSnapshots::look_ahead(std::int64_t begun) {
  snapshots_.begin_until(begun, [&](std::int64_t step) {
    if (auto wanted = wanted_at(step)) snapshots_.steps[step] = std::move(*wanted);
  });
  for (int s = 0; s < std::ssize(deck_.species); ++s) {
    // A spectrum needs all particles, but histograms may come far more often.
    Watch for_spectra{.species = s};
    Watch above_cut{.species = s, .min_kinetic = INFINITY};
    for (const auto& [step, contents] : snapshots_.steps) {
      if (contents.spectra.contains(s)) for_spectra.times.push_back(plan_.time(step));
      if (std::isinf(contents.cuts[s])) continue;
      above_cut.times.push_back(plan_.time(step));
      above_cut.min_kinetic =
          std::min(above_cut.min_kinetic, kinetic_at(deck_, s, contents.cuts[s]));
    }
    for (Watch* watch : {&for_spectra, &above_cut}) {
      if (!watch->times.empty()) run_.simulation.watches().push_back(std::move(*watch));
    }
  }
}

Reductions::Merge BoostedSnapshots::sample_particles(const Passages& passages) {
  Pieces pieces;
  std::map<Spectrum*, Spectrum> spectra;
  const int s = passages.species;
  const auto add = [&](std::int64_t step, SnapshotContents& contents, const ParticleView& p) {
    if (const auto spectrum = contents.spectra.find(s); spectrum != contents.spectra.end())
      spectra[&spectrum->second].add(p, deck_.species[s].mass);
    if (kinetic_of(p.momentum) >= kinetic_at(deck_, s, contents.cuts[s]))
      append_particle(pieces[{step, particle_channel(s)}], p, schemas_[s].wide_columns);
  };
  snapshots_.visit_in_window(passages, schemas_[s], add);
  for (const auto& [spectrum, part] : spectra) locks_.add(part, *spectrum);
  if (pieces.empty()) return {};
  return [this, pieces = std::move(pieces)] { take(pieces); };
}

void BoostedSnapshots::take(const Pieces& pieces) {
  for (const auto& [key, bytes] : pieces) {
    if (run_.communicator.is_root()) {
      spool.add(key, bytes);
    } else {
      append(for_root_, key);
      append_sequence(for_root_, bytes);
    }
  }
}

void BoostedSnapshots::gather(const std::vector<Passages>& passages, Reductions& reductions) {
  if (snapshots_.steps.empty()) return reductions.run();
  reductions.add(std::ssize(passages), [&](int i) { return sample_particles(passages[i]); });
  std::vector<std::int64_t> with_meshes;
  SnapshotContents wanted;
  for (const auto& [step, contents] : snapshots_.steps) {
    if (!contents.meshes.empty()) with_meshes.push_back(step);
    for (const int channel : contents.meshes) wanted.add_mesh(channel);
  }
  sample_lab_meshes(run_, with_meshes, wanted, density_, reductions,
                    [this](const Pieces& pieces) { take(pieces); });
  reductions.run();
  if (run_.communicator.size() == 1) return;

  if (!run_.communicator.is_root()) catch_up();
  postpone([this, all = run_.communicator.gather(std::exchange(for_root_, {}))] {
    for (ByteReader reader(all); !reader.done();) {
      const auto key = reader.read<Spool::Key>();
      spool.add(key, reader.take(reader.read<std::uint64_t>()));
    }
  });
}

void BoostedSnapshots::show_finished(Warnings& warnings) {
  for (const std::int64_t finished = run_.lab_step(); checked_ < finished;) {
    const auto wanted = wanted_at(++checked_);
    if (!wanted) continue;
    catch_up();
    SnapshotContents& contents = snapshots_.steps.try_emplace(checked_, deck_).first->second;
    for (auto& [s, spectrum] : contents.spectra)
      spectrum = spectrum.of_all_ranks(run_.communicator);
    if (run_.communicator.is_root()) show(contents, *wanted, warnings);
  }
  snapshots_.finish_until(checked_, [&](std::int64_t step, auto&) {
    catch_up();
    spool.drop(step);
#ifdef __GLIBC__
    // Or the room of its aligned arrays would add up from snapshot to snapshot.
    if (is_output_step(plan_, deck_.output.every, step)) postpone([] { malloc_trim(0); });
#endif
  });
}

void BoostedSnapshots::show(const SnapshotContents& contents, const SnapshotContents& wanted,
                            Warnings& warnings) {
  bool is_output = is_output_step(plan_, deck_.output.every, checked_);
  std::unique_ptr<Deck> narrowed;
  if (!contents.covers(wanted)) {
    warnings.raise("some outputs are left out",
                   fmt::format(", from c t = {:.5g} um on: the boosted box had partly passed "
                               "their times when a restart asked for them",
                               plan_.time(checked_) * deck_.units.length / si::kMicron));
    narrowed = std::make_unique<Deck>(deck_);
    is_output = narrow_outputs(*narrowed, contents) && is_output;
  }
  SpooledState state(deck_, plan_, checked_, spool);
  const Snapshot snapshot{narrowed ? *narrowed : deck_,
                          plan_,
                          kRootAlone,
                          run_.directory,
                          run_.files,
                          state,
                          &contents};
  show_snapshot(diagnostics_, snapshot, warnings);
  if (!is_output) return;
  Json summary;
  for (const auto& diagnostic : diagnostics_) diagnostic->summarise_snapshot(snapshot, summary);
  summary_ = summary.dump();
}

void BoostedSnapshots::summarise(Json& summary) {
  if (!summary_.empty()) return summary.update(Json::parse(summary_));
  catch_up();
  SpooledState state(deck_, plan_, -1, spool);
  const SnapshotContents nothing(deck_);
  const Snapshot empty{deck_, plan_, kRootAlone, run_.directory, run_.files, state, &nothing};
  for (const auto& diagnostic : diagnostics_) diagnostic->summarise_snapshot(empty, summary);
}

}  // namespace dualwake
