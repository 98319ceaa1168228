// The snapshots under way across a restart, which may ask for other outputs or another end.

#include <fmt/format.h>

#include "diagnostics/boosted/snapshots.hpp"

namespace dualwake {
namespace {

void read_under_way(ByteReader& reader, std::uint32_t version,
                    UnderWay<SnapshotContents>& snapshots) {
  snapshots.restore(reader, [&](SnapshotContents& contents) {
    reader.read_sequence(contents.meshes);
    reader.read_sequence(contents.cuts);
    for (auto count = version > 1 ? reader.read<std::uint64_t>() : 0; count > 0; --count) {
      const int species = reader.read<int>();
      contents.spectra[species] = Spectrum::unpack(reader);
    }
  });
}

}  // namespace

Bytes BoostedSnapshots::save() {
  Bytes bytes;
  append(bytes, std::array{plan_.steps, checked_});
  snapshots_.save(bytes, [&](const SnapshotContents& contents) {
    append_sequence(bytes, contents.meshes);
    append_sequence(bytes, contents.cuts);
    append(bytes, static_cast<std::uint64_t>(contents.spectra.size()));
    for (const auto& [species, spectrum] : contents.spectra) {
      append(bytes, species);
      spectrum.of_all_ranks(run_.communicator).pack(bytes);
    }
  });
  append_sequence(bytes, summary_);
  return bytes;
}

void BoostedSnapshots::restore(const Section& saved, const BoostedTotals& totals) {
  ByteReader reader(saved.bytes);
  checked_ = reader.read<std::array<std::int64_t, 2>>()[1];
  read_under_way(reader, saved.version, snapshots_);
  reader.read_sequence(summary_);
  for (auto& [step, contents] : snapshots_.steps) {
    // What no output asks for any more is dropped. Step 0 has all that come at intervals.
    SnapshotContents asked = wanted_at(0).value_or(SnapshotContents(deck_));
    if (const auto own = wanted_at(step)) asked.add(*own);
    contents.narrow_to(asked);
    for (auto& [species, spectrum] : contents.spectra) {
      if (!run_.communicator.is_root()) spectrum = {};
    }
  }
  reschedule(totals);
}

void BoostedSnapshots::reschedule(const BoostedTotals& totals) {
  std::map<std::pair<int, double>, std::int64_t> firsts;
  const auto is_whole = [&](std::int64_t step, int species, double cut) {
    const auto [first, fresh] = firsts.try_emplace({species, cut});
    if (fresh) first->second = totals.first_whole_step(species, cut);
    return step >= first->second;
  };
  for (std::int64_t step = checked_ + 1; step <= snapshots_.begun(); ++step) {
    const auto wanted = wanted_at(step);
    if (!wanted) continue;
    SnapshotContents& contents = snapshots_.steps.try_emplace(step, deck_).first->second;
    for (int s = 0; s < std::ssize(wanted->cuts); ++s) {
      if (wanted->cuts[s] < contents.cuts[s] && is_whole(step, s, wanted->cuts[s]))
        contents.cuts[s] = wanted->cuts[s];
      if (wanted->spectra.contains(s) && !contents.spectra.contains(s) && is_whole(step, s, 0))
        contents.add_spectrum(s);
    }
  }
}

std::string BoostedSnapshots::obstacle_to_end(const Diagnostics& diagnostics, const Deck& deck,
                                              const Plan& plan, const Section& saved) {
  ByteReader reader(saved.bytes);
  const auto [end, checked] = reader.read<std::array<std::int64_t, 2>>();
  UnderWay<SnapshotContents> snapshots(plan);
  read_under_way(reader, saved.version, snapshots);
  if (snapshots.begun() < std::min(end, plan.steps)) return {};
  if (end != plan.steps) {
    const auto microns_at = [&](std::int64_t step) {
      return plan.time(step) * deck.units.length / si::kMicron;
    };
    return fmt::format(
        "the front of its boosted box has passed c t = {:.6g} um, so its end must stay at {:.6g} "
        "um",
        microns_at(std::min(end, plan.steps)), microns_at(end));
  }
  const auto wanted = wanted_at(diagnostics, deck, plan, end);
  if (checked == end || !wanted || snapshots.steps.at(end).covers(*wanted)) return {};
  return "its last snapshot is under way, without some of what the output keys now ask for";
}

}  // namespace dualwake
