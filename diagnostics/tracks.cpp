#include "diagnostics/tracks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "core/support/random.hpp"
#include "core/support/timers.hpp"
#include "diagnostics/common/files.hpp"

namespace dualwake {
namespace {

constexpr double kAbsent = std::numeric_limits<double>::quiet_NaN();

bool is_tracked_now(const RunView& run, const Species& species) {
  return species.track && run.step() % species.track->every == 0;
}

std::vector<std::string> quantities_of(const Deck& deck, std::size_t species) {
  std::vector<std::string> names{"x", "y", "z", "ux", "uy", "uz"};
  for (const auto& attribute :
       attributes_of(deck.species[species], deck.grid.modes, Shown::kOverTime))
    names.push_back(attribute.name);
  return names;
}

/// Turns samples of the `stored` quantities into samples of the `wanted` ones.
std::vector<double> with_quantities(const std::vector<double>& values,
                                    const std::vector<std::string>& stored,
                                    const std::vector<std::string>& wanted) {
  const std::size_t samples = values.size() / stored.size();
  std::vector<double> converted(samples * wanted.size(), kAbsent);
  for (std::size_t q = 0; q < wanted.size(); ++q) {
    const std::size_t from = std::ranges::find(stored, wanted[q]) - stored.begin();
    for (std::size_t i = 0; from < stored.size() && i < samples; ++i)
      converted[i * wanted.size() + q] = values[i * stored.size() + from];
  }
  return converted;
}

}  // namespace

Tracks::Tracks(const Deck& deck) : species_(deck.species.size()) {}

bool Tracks::is_due(const RunView& run) const {
  return std::ranges::any_of(run.deck.species,
                             [&](const Species& species) { return is_tracked_now(run, species); });
}

void Tracks::sample(const RunView& run, Warnings& /*warnings*/) {
  for (int s = 0; s < std::ssize(species_); ++s) {
    if (is_tracked_now(run, run.deck.species[s])) sample_species(run, s);
  }
}

void Tracks::sample_end(const RunView& run, Warnings& /*warnings*/) {
  for (int s = 0; s < std::ssize(species_); ++s) {
    const auto& steps = species_[s].steps;
    if (run.deck.species[s].track && (steps.empty() || steps.back() != run.step()))
      sample_species(run, s);
  }
}

bool Tracks::Choice::may_take(std::uint64_t id) const {
  const std::uint64_t rank = sample_rank(id);
  if (count == 0) return follows(rank);
  return followed.size() < count || rank <= followed.back();
}

Tracks::Choice Tracks::choose(const RunView& run, int species) {
  const Species& kind = run.deck.species[species];
  Choice choice;
  if (!kind.track) return choice;
  choice.count = static_cast<std::size_t>(kind.track->count);
  choice.min_kinetic = kind.track->min_energy / kind.mass;
  auto& tracks = species_[species].by_rank;
  if (run.communicator.is_root()) {
    for (const std::uint64_t id : kind.track->ids) tracks[sample_rank(id)].id = id;
    for (const auto& [rank, track] : tracks) choice.followed.push_back(rank);
  }
  choice.followed = run.communicator.all_gather(choice.followed);
  return choice;
}

void Tracks::append_record(Bytes& records, std::uint64_t sample, const ParticleView& particle,
                           const Units& units, const std::vector<Attribute>& attributes) {
  append(records, std::array{particle.id, sample});
  const auto& [x, y, z] = particle.position;
  append(records, std::array{particle.weight * units.weight(), x * units.length, y * units.length,
                             units.z_to_si(z)});
  append(records, particle.momentum);
  for (const Attribute& one : attributes) {
    append(records, one.storage.held ? in_file_units(particle.wide(one.column), one.measure, units)
                                     : kAbsent);
  }
}

void Tracks::sample_species(const RunView& run, int species) {
  auto& steps = species_[species].steps;
  steps.push_back(run.step());
  const Choice choice = choose(run, species);
  const auto attributes =
      attributes_of(run.deck.species[species], run.deck.grid.modes, Shown::kOverTime);
  Bytes records;
  std::map<std::uint64_t, Bytes> newcomers;
  const ParticleFilter filter{.in_window = false,
                              .wants_id = [&](std::uint64_t id) { return choice.may_take(id); }};
  run.simulation.visit_particles(
      species, run.simulation.columns(), filter, [&](const ParticleView& particle) {
        const std::uint64_t rank = sample_rank(particle.id);
        const auto add_to = [&](Bytes& bytes) {
          append_record(bytes, steps.size() - 1, particle, run.deck.units, attributes);
        };
        if (choice.follows(rank)) {
          add_to(records);
        } else if (kinetic_of(particle.momentum) >= choice.min_kinetic &&
                   (newcomers.size() < choice.count || rank < newcomers.rbegin()->first)) {
          add_to(newcomers[rank]);
          if (newcomers.size() > choice.count) newcomers.erase(std::prev(newcomers.end()));
        }
      });
  for (const auto& [rank, record] : newcomers)
    records.insert(records.end(), record.begin(), record.end());
  store(run, species, records);
}

void Tracks::store(const RunView& run, int species, const Bytes& records) {
  auto& tracks = species_[species].by_rank;
  const auto count =
      static_cast<std::size_t>(run.deck.species[species].track.value_or(Tracking{}).count);
  const std::size_t most = std::max(count, tracks.size());
  const std::size_t width = quantities_of(run.deck, species).size();
  const Bytes all = run.communicator.gather(records);
  for (ByteReader reader(all); !reader.done();) {
    const auto [id, sample] = reader.read<std::array<std::uint64_t, 2>>();
    Track& track = tracks[sample_rank(id)];
    track.id = id;
    track.weight = reader.read<double>();
    if (track.values.empty()) track.first = sample;
    track.values.resize((sample + 1 - track.first) * width, kAbsent);
    reader.read(&track.values[track.values.size() - width], width);
  }
  while (count > 0 && tracks.size() > most) tracks.erase(std::prev(tracks.end()));
}

void Tracks::widen_steps(const Deck& deck, int species, std::vector<std::int64_t> steps) {
  OfSpecies& own = species_[species];
  const std::size_t width = quantities_of(deck, species).size();
  const auto index_of = [&](std::size_t sample) {
    return static_cast<std::size_t>(std::ranges::lower_bound(steps, own.steps[sample]) -
                                    steps.begin());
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

void Tracks::write(const RunView& run, bool closing) {
  // The file is written whole, so it gets a twentieth of the time at most.
  const double start = wall_seconds();
  if (start < next_write_ && !closing) return;
  write_file(run);
  next_write_ = start + 20 * (wall_seconds() - start);
}

void Tracks::write_file(const RunView& run) const {
  double bytes = 0;
  for (std::size_t s = 0; s < species_.size(); ++s) {
    const std::size_t values = species_[s].steps.size() *
                               (1 + species_[s].by_rank.size() * quantities_of(run.deck, s).size());
    bytes += 8.0 * static_cast<double>(values);
  }
  if (!run.communicator.is_root() || bytes == 0) return;

  write_hdf5(run.directory, "tracks.h5", bytes, {}, [&](const h5::Node& file) {
    file.set("dualwakeFormat", kOutputFormat);
    for (std::size_t s = 0; s < species_.size(); ++s) {
      const OfSpecies& own = species_[s];
      if (own.steps.empty()) continue;
      std::map<std::uint64_t, const Track*> by_id;
      for (const auto& [rank, track] : own.by_rank) by_id[track.id] = &track;
      std::vector<std::uint64_t> ids;
      std::vector<double> weights;
      for (const auto& [id, track] : by_id) {
        ids.push_back(id);
        weights.push_back(track->weight);
      }
      std::vector<double> times;
      // A boosted run has later samples of the particles in front.
      for (const auto step : own.steps) {
        if (step <= run.lab_step())
          times.push_back(run.lab_plan.time(step) * run.lab_deck.units.time());
      }
      if (times.empty()) continue;

      const h5::Node group = file.create_group(stored_name(run.deck.species[s].name));
      group.set("mass", run.deck.species[s].mass * si::kElectronMass);
      if (run.deck.grid.modes > 2) group.set("comment", kHigherWorksRemark);
      group.add_dataset("id", {ids.size()}, ids);
      group.add_dataset("weight", {ids.size()}, weights);
      group.add_dataset("t", {times.size()}, times);
      const auto names = quantities_of(run.deck, s);
      for (std::size_t q = 0; q < names.size(); ++q) {
        std::vector<double> table(ids.size() * times.size(), kAbsent);
        double* row = table.data();
        for (const auto& [id, track] : by_id) {
          const std::size_t end = std::min<std::size_t>(
              track->first + track->values.size() / names.size(), times.size());
          for (std::size_t i = track->first; i < end; ++i)
            row[i] = track->values[(i - track->first) * names.size() + q];
          row += times.size();
        }
        group.add_dataset(names[q], {ids.size(), times.size()}, table);
      }
    }
  });
}

void Tracks::review(const RunView& run, Warnings& warnings) const {
  for (std::size_t s = 0; s < species_.size(); ++s) {
    const auto& tracks = species_[s].by_rank;
    const auto missing = std::ranges::count_if(
        tracks, [](const auto& entry) { return entry.second.values.empty(); });
    if (missing == 0) continue;
    warnings.raise(fmt::format(
        "{} of the {} ids in species.{}.track.ids were never seen; ids hold for one deck and seed, "
        "so take the settings from the deck.toml of their run. If that has no numerics.symmetry, "
        "set it and numerics.compensation to \"none\"",
        missing, tracks.size(), run.deck.species[s].name));
  }
}

Bytes Tracks::save(const RunView& run) {
  Bytes bytes;
  for (std::size_t s = 0; s < species_.size(); ++s) {
    const OfSpecies& own = species_[s];
    append_sequences(bytes, quantities_of(run.deck, s));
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

void Tracks::restore(const RunView& run, const std::optional<Section>& saved) {
  if (!saved) return;
  ByteReader reader(saved->bytes);
  for (std::size_t s = 0; s < species_.size(); ++s) {
    OfSpecies& own = species_[s];
    if (run.communicator.is_root()) {
      const auto wanted = quantities_of(run.deck, s);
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
    own.steps = run.communicator.all_gather(own.steps);
  }
}

}  // namespace dualwake
