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

/// Id, weight, then the quantities.
Bytes record_of(const ParticleView& particle, const Units& units,
                const std::vector<Attribute>& attributes) {
  Bytes record;
  append(record, particle.id);
  const auto& [x, y, z] = particle.position;
  append(record, std::array{particle.weight * units.weight(), x * units.length, y * units.length,
                            units.z_to_si(z)});
  append(record, particle.momentum);
  for (const Attribute& one : attributes) {
    append(record, one.storage.held ? in_file_units(particle.wide(one.column), one.measure, units)
                                    : kAbsent);
  }
  return record;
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

void Tracks::sample_species(const RunView& run, int species) {
  const Species& kind = run.deck.species[species];
  const Tracking settings = kind.track.value_or(Tracking{});
  OfSpecies& own = species_[species];
  own.steps.push_back(run.step());

  Bytes message;
  if (run.communicator.is_root()) {
    for (const std::uint64_t id : settings.ids) own.by_rank[sample_rank(id)].id = id;
    for (const auto& [rank, track] : own.by_rank) append(message, rank);
  }
  run.communicator.broadcast(message);
  std::vector<std::uint64_t> followed(message.size() / sizeof(std::uint64_t));
  ByteReader(message).read(followed.data(), followed.size());
  const auto count = static_cast<std::size_t>(settings.count);
  const std::uint64_t highest = followed.size() < count ? ~std::uint64_t{0} : followed.back();

  const auto attributes = attributes_of(kind, run.deck.grid.modes, Shown::kOverTime);
  const double min_kinetic = settings.min_energy / kind.mass;
  const auto is_followed = [&](std::uint64_t rank) {
    return std::ranges::binary_search(followed, rank);
  };
  Bytes records;
  std::map<std::uint64_t, Bytes> newcomers;
  const ParticleFilter filter{.in_window = false, .wants_id = [&](std::uint64_t id) {
                                const std::uint64_t rank = sample_rank(id);
                                return rank <= highest && (count > 0 || is_followed(rank));
                              }};
  run.simulation.visit_particles(
      species, run.simulation.columns(), filter, [&](const ParticleView& particle) {
        const std::uint64_t rank = sample_rank(particle.id);
        if (is_followed(rank)) {
          const Bytes record = record_of(particle, run.deck.units, attributes);
          records.insert(records.end(), record.begin(), record.end());
        } else if (kinetic_of(particle.momentum) >= min_kinetic &&
                   (newcomers.size() < count || rank < newcomers.rbegin()->first)) {
          newcomers[rank] = record_of(particle, run.deck.units, attributes);
          if (newcomers.size() > count) newcomers.erase(std::prev(newcomers.end()));
        }
      });
  for (const auto& [rank, record] : newcomers)
    records.insert(records.end(), record.begin(), record.end());
  store(run, species, run.communicator.gather(records));
  while (count > 0 && own.by_rank.size() > std::max(count, followed.size())) {
    own.by_rank.erase(std::prev(own.by_rank.end()));
  }
}

void Tracks::store(const RunView& run, int species, const Bytes& records) {
  OfSpecies& own = species_[species];
  const std::size_t width = quantities_of(run.deck, species).size();
  for (ByteReader reader(records); !reader.done();) {
    const auto id = reader.read<std::uint64_t>();
    Track& track = own.by_rank[sample_rank(id)];
    track.id = id;
    track.weight = reader.read<double>();
    if (track.values.empty()) track.first = own.steps.size() - 1;
    track.values.resize((own.steps.size() - track.first) * width, kAbsent);
    reader.read(&track.values[track.values.size() - width], width);
  }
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
      for (const auto step : own.steps)
        times.push_back(run.plan.time(step) * run.deck.units.time());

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
          for (std::size_t i = 0; i < track->values.size() / names.size(); ++i) {
            row[track->first + i] = track->values[i * names.size() + q];
          }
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
        "set it and numerics.compensation to \"none\", and numerics.birth_order to 1",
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
