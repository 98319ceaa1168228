// The tracks as they are stored: in tracks.h5, and in a checkpoint.

#include <algorithm>

#include "core/support/timers.hpp"
#include "diagnostics/folder/writing.hpp"
#include "diagnostics/outputs/tracks.hpp"

namespace dualwake {
namespace {

/// Turns samples of the `stored` quantities into samples of the `wanted` ones.
std::vector<double> with_quantities(const std::vector<double>& values,
                                    const std::vector<std::string>& stored,
                                    const std::vector<std::string>& wanted) {
  const std::size_t samples = values.size() / stored.size();
  std::vector<double> converted(samples * wanted.size(), NAN);
  for (std::size_t q = 0; q < wanted.size(); ++q) {
    const std::size_t from = std::ranges::find(stored, wanted[q]) - stored.begin();
    for (std::size_t i = 0; from < stored.size() && i < samples; ++i)
      converted[i * wanted.size() + q] = values[i * stored.size() + from];
  }
  return converted;
}

}  // namespace

std::vector<std::string> Tracks::quantities_of(const Deck& deck, std::size_t species) {
  std::vector<std::string> names{"x", "y", "z", "ux", "uy", "uz"};
  for (const auto& attribute :
       attributes_of(deck.species[species], deck.grid.modes, Shown::kOverTime))
    names.push_back(attribute.name);
  return names;
}

void Tracks::write(const Laboratory& lab, bool closing) {
  // The file is written whole, so it gets a twentieth of the time at most. Most of that passes in
  // the background, and is reckoned for a slow disk.
  constexpr double kBytesPerSecond = 5e7;
  const double start = wall_seconds();
  if (start < next_write_ && !closing) return;
  write_file(lab);
  next_write_ = start + 20 * std::max(wall_seconds() - start, file_bytes(lab) / kBytesPerSecond);
}

double Tracks::file_bytes(const Laboratory& lab) const {
  double bytes = 0;
  for (std::size_t s = 0; s < species_.size(); ++s) {
    const std::size_t values = species_[s].steps.size() *
                               (1 + species_[s].by_rank.size() * quantities_of(lab.deck, s).size());
    bytes += 8.0 * static_cast<double>(values);
  }
  return bytes;
}

void Tracks::write_file(const Laboratory& lab) const {
  const double bytes = file_bytes(lab);
  if (!lab.communicator.is_root() || bytes == 0) return;
  lab.files.write("tracks.h5", bytes, {}, [&](const h5::Node& file) {
    file.set("dualwakeFormat", kOutputFormat);
    for (int s = 0; s < std::ssize(species_); ++s) write_species(lab, s, file);
  });
}

void Tracks::write_species(const Laboratory& lab, int species, const h5::Node& file) const {
  const OfSpecies& own = species_[species];
  std::vector<double> times;
  // Only the particles in front have the steps that are still under way.
  for (const auto step : own.steps) {
    if (step <= lab.finished()) times.push_back(lab.plan.time(step) * lab.deck.units.time());
  }
  if (times.empty()) return;
  std::vector<const Track*> tracks;
  for (const auto& [rank, track] : own.by_rank) tracks.push_back(&track);
  std::ranges::sort(tracks, {}, &Track::id);
  std::vector<std::uint64_t> ids;
  std::vector<double> weights;
  for (const Track* track : tracks) {
    ids.push_back(track->id);
    weights.push_back(track->weight);
  }

  const h5::Node group = file.create_group(stored_name(lab.deck.species[species].name));
  group.set("mass", lab.deck.species[species].mass * si::kElectronMass);
  if (lab.deck.grid.modes > 2) group.set("comment", kHigherWorksRemark);
  group.add_dataset("id", {ids.size()}, ids);
  group.add_dataset("weight", {ids.size()}, weights);
  group.add_dataset("t", {times.size()}, times);
  const auto names = quantities_of(lab.deck, species);
  for (std::size_t q = 0; q < names.size(); ++q) {
    const h5::Shape shape{tracks.size(), times.size()};
    const auto table = h5::make_buffer<double>(h5::Node::volume(shape));
    parallel_for(std::ssize(tracks), [&](int index) {
      const Track& track = *tracks[index];
      double* row = table.get() + index * times.size();
      std::fill_n(row, times.size(), kAbsent);
      const std::size_t end =
          std::min<std::size_t>(track.first + track.values.size() / names.size(), times.size());
      for (std::size_t i = track.first; i < end; ++i)
        row[i] = track.values[(i - track.first) * names.size() + q];
    });
    group.create_dataset<double>(names[q], shape).write(table, {0, 0}, shape);
  }
}

Bytes Tracks::save(Laboratory& lab) {
  Bytes bytes;
  for (std::size_t s = 0; s < species_.size(); ++s) {
    const OfSpecies& own = species_[s];
    append_sequences(bytes, quantities_of(lab.deck, s));
    append_sequence(bytes, own.steps);
    append(bytes, static_cast<std::uint64_t>(own.by_rank.size()));
    for (const auto& [rank, track] : own.by_rank) {
      append(bytes, track.id);
      append(bytes, track.weight);
      append(bytes, track.first);
      append_sequence(bytes, track.values);
    }
  }
  return bytes;
}

void Tracks::restore(Laboratory& lab, const std::optional<Section>& saved) {
  if (!saved) return;
  ByteReader reader(saved->bytes);
  for (std::size_t s = 0; s < species_.size(); ++s) {
    OfSpecies& own = species_[s];
    if (lab.communicator.is_root()) {
      const auto wanted = quantities_of(lab.deck, s);
      std::vector<std::string> stored;
      reader.read_sequences(stored);
      reader.read_sequence(own.steps);
      for (auto count = reader.read<std::uint64_t>(); count > 0; --count) {
        Track track{
            reader.read<std::uint64_t>(), reader.read<double>(), reader.read<std::uint64_t>(), {}};
        reader.read_sequence(track.values);
        track.values = with_quantities(track.values, stored, wanted);
        own.by_rank[sample_rank(track.id)] = std::move(track);
      }
    }
    // All ranks must agree on which steps have been sampled.
    own.steps = lab.communicator.all_gather(own.steps);
    const auto& request = lab.deck.species[s].track;
    if (!request) continue;
    add_steps(lab, static_cast<int>(s), *request, {lab.finished() + 1, lab.begun() + 1});
    if (const auto next = watch_of(lab, static_cast<int>(s), *request)) lab.announce(*next);
  }
}

}  // namespace dualwake
