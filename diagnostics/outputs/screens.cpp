#include "diagnostics/outputs/screens.hpp"

#include <fmt/format.h>

#include <bit>
#include <nlohmann/json.hpp>

namespace dualwake {
namespace {

/// A beam's figures. Its length is c times its duration, and its current that through the plane.
Figures figures_on_screen(const Deck& deck, const ScreenHits& hits) {
  std::vector<double> wide;
  double weight = 0;
  double mean_time = 0;
  for (int i = 0; i < hits.count(); ++i) {
    const ParticleView p = hits.particle(i, wide);
    weight += p.weight;
    mean_time += p.weight * wide.back();
  }
  mean_time /= weight;

  const BeamSums beam(deck, hits.species);
  std::vector<double> sums(beam.size());
  BeamDistribution shape(BeamDistribution::kFine);
  for (int i = 0; i < hits.count(); ++i) {
    ParticleView p = hits.particle(i, wide);
    const double ahead = mean_time - wide.back();
    p.position[2] += ahead;
    beam.add(p, hits.screen->z, sums);
    shape.add_energy(kinetic_of(p.momentum), p.weight * std::abs(p.charge));
    shape.add_place(ahead, p.weight * std::abs(p.charge));
  }
  const double cut = kinetic_at(deck, hits.species, hits.screen->min_energy);
  Figures figures = beam.figures(
                            sums, hits.screen->z, [&] { return shape; }, cut)
                        .with_shape();
  figures.emplace_back("mean_time_s", mean_time * deck.units.time());
  return figures;
}

/// What a restart must leave as it is, for the records to hold.
Bytes identity_of(const ScreenHits& hits) {
  Bytes bytes;
  append_sequence(bytes, hits.screen->name);
  append(bytes, std::array{hits.screen->z, hits.screen->min_energy, 1.0 * hits.species,
                           static_cast<double>(hits.width)});
  return bytes;
}

}  // namespace

std::string screen_file(const Screen& screen) {
  return "screens/" + stored_name(screen.name) + ".h5";
}

ScreenHits::ScreenHits(const Deck& deck, const Screen& of_screen, int of_species)
    : screen(&of_screen),
      species(of_species),
      width(kCrossingHead + ParticleSchema(deck.species[species], deck.grid.modes).wide_columns) {}

ParticleView ScreenHits::particle(int index, std::vector<double>& wide) const {
  const double* record = &kept[index * width];
  const auto vector_at = [&](int first) {
    return Vector3{record[first], record[first + 1], record[first + 2]};
  };
  wide.assign(record + kCrossingHead, record + width);
  wide.push_back(record[kCrossingTime]);
  return {.id = std::bit_cast<std::uint64_t>(record[kCrossingId]),
          .position = vector_at(kCrossingPlace),
          .momentum = vector_at(kCrossingMomentum),
          .weight = record[kCrossingWeight],
          .charge = record[kCrossingCharge],
          .first_wide = wide.data(),
          .wide_stride = 1};
}

bool ScreenHits::collect(const Communicator& communicator) {
  if (communicator.size() > 1) {
    Bytes bytes;
    append(bytes, fresh.data(), fresh.size());
    bytes = communicator.gather(bytes);
    fresh.resize(bytes.size() / sizeof(double));
    ByteReader(bytes).read(fresh.data(), fresh.size());
  }
  if (fresh.empty()) return false;
  std::vector<const double*> records;
  for (const auto* values : {&kept, &fresh}) {
    for (std::size_t at = 0; at < values->size(); at += width) records.push_back(&(*values)[at]);
  }
  const auto id_of = [](const double* record) {
    return std::bit_cast<std::uint64_t>(record[kCrossingId]);
  };
  std::ranges::sort(records, {},
                    [&](const double* one) { return std::pair(id_of(one), one[kCrossingTime]); });
  records.erase(std::unique(records.begin(), records.end(),
                            [&](const double* a, const double* b) { return id_of(a) == id_of(b); }),
                records.end());
  std::vector<double> all;
  all.reserve(records.size() * width);
  for (const double* record : records) all.insert(all.end(), record, record + width);
  kept = std::move(all);
  fresh = std::vector<double>();
  return true;
}

Screens::Screens(const Deck& deck) : is_written_(deck.screens.size()) {
  for (const Screen& screen : deck.screens) {
    std::vector<ScreenHits>& own = screens_.emplace_back();
    for (const int s : screen.species) own.emplace_back(deck, screen, s);
  }
}

void Screens::follow(Laboratory& lab, Warnings& /*warnings*/) {
  if (!lab.has_new_pushes()) return;
  for (auto& screen : screens_) {
    for (ScreenHits& hits : screen) {
      const double cut = kinetic_at(lab.deck, hits.species, hits.screen->min_energy);
      lab.crossings().find_on_plane(hits.species, hits.screen->z, cut, hits.fresh);
    }
  }
}

void Screens::write(const Laboratory& lab, bool /*closing*/) {
  for (std::size_t i = 0; i < screens_.size(); ++i) {
    for (ScreenHits& hits : screens_[i]) {
      if (hits.collect(lab.communicator)) is_written_[i] = false;
    }
    if (!is_written_[i] && lab.communicator.is_root()) write_screen(lab, screens_[i]);
    is_written_[i] = true;
  }
}

void Screens::review(const Laboratory& /*lab*/, Warnings& warnings) const {
  for (const auto& screen : screens_) {
    const std::string& name = screen.front().screen->name;
    if (std::ranges::all_of(screen, [](const ScreenHits& hits) { return hits.count() == 0; })) {
      warnings.raise(fmt::format("nothing has crossed the screen '{}'", name),
                     "; check its z, species and min_energy, and time.end");
    } else if (const auto since = std::ranges::max_element(screen, {}, &ScreenHits::since)->since;
               since > 0) {
      warnings.raise(fmt::format("the screen '{}' may have missed particles", name),
                     fmt::format(" before step {}, when a restart asked for it", since));
    }
  }
}

void Screens::summarise(Laboratory& lab, Json& summary) {
  for (const auto& screen : screens_) {
    for (const ScreenHits& hits : screen) {
      summary["screens"][hits.screen->name][lab.deck.species[hits.species].name] =
          to_json(figures_on_screen(lab.deck, hits));
    }
  }
}

Bytes Screens::save(Laboratory& /*lab*/) {
  Bytes bytes;
  for (const auto& screen : screens_) {
    for (const ScreenHits& hits : screen) {  // `write` has just collected them
      append_sequence(bytes, identity_of(hits));
      append(bytes, hits.since);
      append_sequence(bytes, hits.kept);
    }
  }
  return bytes;
}

void Screens::restore(Laboratory& lab, const std::optional<Section>& saved) {
  std::map<Bytes, ScreenHits*> by_identity;
  for (auto& screen : screens_) {
    for (ScreenHits& hits : screen) {
      // Nothing can have been missed if the window has yet to get there.
      const std::int64_t now = std::max<std::int64_t>(lab.begun(), 0);
      if (hits.screen->z <= static_cast<double>(lab.plan.layout.window(now).end)) hits.since = now;
      by_identity[identity_of(hits)] = &hits;
    }
  }
  for (ByteReader reader = saved ? ByteReader(saved->bytes) : ByteReader(); !reader.done();) {
    Bytes identity;
    reader.read_sequence(identity);
    const auto since = reader.read<std::int64_t>();
    std::vector<double> kept;
    reader.read_sequence(kept);
    if (!by_identity.contains(identity)) continue;
    by_identity[identity]->since = since;
    by_identity[identity]->kept = std::move(kept);
  }
}

}  // namespace dualwake
