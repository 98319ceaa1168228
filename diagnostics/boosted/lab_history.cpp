#include "diagnostics/boosted/lab_history.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/parallel/threads.hpp"

namespace dualwake {
namespace {

constexpr int kHistoryStride = kLongestStride / 2;

bool is_watched(const Deck& deck, int species) {
  return deck.species[species].is_beam() || std::ranges::count(deck.output.species, species) > 0;
}

bool is_row(const RunView& run, std::int64_t step) {
  return step % run.lab_deck.output.history_every == 0 || step == run.lab_plan.steps;
}

void make_undefined(Figures& figures) {
  for (auto& figure : figures) figure.second = NAN;
}

/// The mean of max(0, 1 - |x|) over a width around x. A single value would beat with the cells.
double mean_tent(double x, double width) {
  const auto integral = [](double end) {
    end = std::clamp(end, -1.0, 1.0);
    return end - end * std::abs(end) / 2;
  };
  return (integral(x + width / 2) - integral(x - width / 2)) / width;
}

double window_back(const RunView& run, std::int64_t step) {
  return static_cast<double>(run.lab_plan.layout.window(step).begin);
}

}  // namespace

void LabHistory::Tally::add(std::span<const double> terms, std::optional<std::size_t> peak_at) {
  sums.resize(terms.size());
  for (std::size_t i = 0; i < terms.size(); ++i) sums[i] += terms[i];
  if (peak_at) peak = std::max(peak, terms[*peak_at]);
}

auto LabHistory::Tally::operator+=(const Tally& other) -> Tally& {
  sums.resize(std::max(sums.size(), other.sums.size()));
  for (std::size_t i = 0; i < other.sums.size(); ++i) sums[i] += other.sums[i];
  peak = std::max(peak, other.peak);
  lowest_counted = std::min(lowest_counted, other.lowest_counted);
  highest_left_out = std::max(highest_left_out, other.highest_left_out);
  lacks_squares = lacks_squares || other.lacks_squares;
  return *this;
}

void LabHistory::Tally::pack(Bytes& bytes) const {
  append(bytes, peak);
  append_sequence(bytes, sums);
  append(bytes, std::array{lowest_counted, highest_left_out});
  append(bytes, lacks_squares);
}

void LabHistory::Tally::unpack(ByteReader& reader, std::uint32_t version) {
  peak = reader.read<double>();
  reader.read_sequence(sums);
  if (version == 1) return;
  for (double* value : {&lowest_counted, &highest_left_out}) reader.read(value, 1);
  reader.read(&lacks_squares, 1);
}

void LabHistory::Tally::collect(const Communicator& communicator) {
  if (communicator.size() == 1) return;
  Bytes own;
  pack(own);
  const Bytes all = communicator.gather(own);
  *this = {};
  for (ByteReader reader(all); !reader.done();) {
    Tally part;
    part.unpack(reader, kVersion);
    *this += part;
  }
}

std::vector<double> LabHistory::Tally::values(std::size_t size,
                                              std::optional<std::size_t> peak_at) const {
  std::vector<double> values(size);
  std::ranges::transform(sums, values.begin(), &ExactSum::value);
  if (peak_at) values[*peak_at] = peak;
  return values;
}

void LabHistory::attach(const RunView& run) {
  const Deck& deck = run.lab_deck;
  ledgers_.resize(deck.species.size());
  next_.tallies.resize(1 + kParts * deck.species.size());
  for (int s = 0; s < std::ssize(deck.species); ++s) {
    const Species& species = deck.species[s];
    if (!is_watched(deck, s)) continue;
    run.simulation.add_watch(
        {.species = s,
         .times = [this](double since, double until) { return rows_.times_between(since, until); },
         .see = [this, &run, s](std::span<const Passage> passages) { see(run, s, passages); },
         .min_kinetic = species.is_beam() ? 0 : run.above(s, deck.output.min_energy).min_kinetic,
         .overlook = [this, &run, s](
                         double kinetic,
                         std::span<const double> times) { overlook(run, s, kinetic, times); }});
  }
}

void LabHistory::overlook(const RunView& run, int species, double kinetic,
                          std::span<const double> times) {
  const std::scoped_lock lock(mutex_);
  for (auto& [step, row] : rows_.between(times.front() - run.lab_plan.dt / 2, times.back())) {
    double& highest = row.tallies[tally_of(species, kBeam)].highest_left_out;
    highest = std::max(highest, kinetic);
  }
}

void LabHistory::see(const RunView& run, int s, std::span<const Passage> passages) {
  const Deck& deck = run.lab_deck;
  const Species& species = deck.species[s];
  const ParticleSchema schema(species, deck.grid.modes);
  const BeamSums beam(deck, s);
  const double min_kinetic = run.above(s, deck.output.min_energy).min_kinetic;
  struct Terms {
    std::array<double, 2> totals{};
    std::vector<double> beam;
    Tally range;
  };
  std::map<Row*, Terms> by_row;
  std::vector<double> wide;
  for (const Passage& passage : passages) {
    for (auto& [step, row] : rows_.between(passage.since, passage.after.time)) {
      const ParticleView p = passage.at(run.lab_plan.time(step), schema, wide);
      if (!is_in_window(run.lab_plan, step, p.position[2])) continue;
      Terms& terms = by_row[&row];
      terms.beam.resize(beam.size());
      const double kinetic = kinetic_of(p.momentum);
      terms.totals[0] += p.weight * p.charge;
      terms.totals[1] += p.weight * species.mass * kinetic;
      if (kinetic >= min_kinetic) {
        beam.add(p, window_back(run, step), terms.beam);
        terms.range.lowest_counted = std::min(terms.range.lowest_counted, kinetic);
      } else {
        terms.range.highest_left_out = std::max(terms.range.highest_left_out, kinetic);
      }
    }
  }
  const std::scoped_lock lock(mutex_);
  for (const auto& [row, terms] : by_row) {
    if (species.is_beam()) row->tallies[tally_of(s, kTotals)].add(terms.totals);
    row->tallies[tally_of(s, kBeam)].add(terms.beam, BeamSums::kPeak);
    row->tallies[tally_of(s, kBeam)] += terms.range;
  }
}

void LabHistory::sample_column(const RunView& run, std::int64_t column) {
  const Deck& deck = run.lab_deck;
  const Frame& frame = run.deck.frame;
  const double spacing = frame.lab_pace(1) * run.plan.time(kHistoryStride);
  const double in_cell = frame.contraction() * frame.beta();  // the laboratory time across one
  const double reach = spacing + in_cell / 2;
  const Range cells = run.plan.layout.cells(column);
  const auto ray_of = [&](std::int64_t cell) {
    return Ray(frame, {run.plan.time(run.step()), static_cast<double>(cell) + 0.5});
  };
  if (rows_.between(ray_of(cells.begin).lab.t - reach, ray_of(cells.end).lab.t + reach).empty())
    return;

  std::map<int, std::vector<SpeciesTotals>> plasmas;
  for (int s = 0; s < std::ssize(deck.species); ++s) {
    if (deck.species[s].mobile && !deck.species[s].is_beam())
      plasmas[s] = run.simulation.lab_totals(s, column);
  }
  const FieldSums fields(deck, run.lab_plan);
  std::vector<double> slices(std::size_t{2} * Harmonics(deck.grid.modes).of_vector() *
                             run.plan.layout.stride());
  std::vector<double> own(fields.size());
  // The fields' sums, and then two for each species.
  std::map<Row*, std::vector<double>> by_row;
  for (std::int64_t cell = cells.begin; cell < cells.end; ++cell) {
    const Ray ray = ray_of(cell);
    bool measured = false;
    for (auto& [step, row] : rows_.between(ray.lab.t - reach, ray.lab.t + reach)) {
      const double time = run.lab_plan.time(step);
      const double place = ray.z_at(time) - window_back(run, step);
      const double inside = std::clamp(std::min(place, deck.grid.nz - place) + 0.5, 0.0, 1.0);
      if (inside == 0) continue;
      if (!std::exchange(measured, true)) {
        run.simulation.read_lab_fields(static_cast<double>(cell) + 0.5, slices);
        fields.measure(slices, own);
      }
      const double weight = inside * mean_tent((time - ray.lab.t) / spacing, in_cell / spacing);
      std::vector<double>& terms = by_row[&row];
      terms.resize(fields.size() + 2 * deck.species.size());
      fields.add(own, place, weight, terms);
      for (const auto& [s, totals] : plasmas) {
        double* sums = terms.data() + fields.size() + std::ptrdiff_t{2} * s;
        sums[0] += weight * totals[cell - cells.begin].charge;
        sums[1] += weight * totals[cell - cells.begin].kinetic_energy;
      }
    }
  }
  const std::scoped_lock lock(mutex_);
  for (const auto& [row, terms] : by_row) {
    row->tallies[0].add(std::span(terms).first(fields.size()), FieldSums::kPeak);
    for (const auto& [s, totals] : plasmas)
      row->tallies[tally_of(s, kTotals)].add(
          std::span(terms).subspan(fields.size() + std::size_t{2} * s, 2));
  }
}

void LabHistory::add_events(const RunView& run, std::int64_t column) {
  const Frame& frame = run.deck.frame;
  std::map<std::pair<Row*, int>, Ledger> by_row;
  for (const LedgerEvent& event : run.simulation.ledger_events(column)) {
    const double time = frame.to_lab({run.plan.time(run.step()), event.z}).t;
    const auto row = rows_.between(time, time).begin();
    by_row[{row == rows_.steps.end() ? &next_ : &row->second, event.species}] += event.change;
  }
  const std::scoped_lock lock(mutex_);
  for (const auto& [where, change] : by_row) {
    std::array<double, kLedgerEntries.size()> terms{};
    for (std::size_t i = 0; i < terms.size(); ++i)
      terms[i] = frame.weight_to_lab(change.*kLedgerEntries[i].value);
    where.first->tallies[tally_of(where.second, kLedger)].add(terms);
  }
}

void LabHistory::sample(const RunView& run, Warnings& warnings) {
  const Range columns = run.simulation.columns();
  parallel_for(columns.size(), [&](int i) {
    add_events(run, columns.begin + i);
    if (run.step() % kHistoryStride == 0) sample_column(run, columns.begin + i);
  });
  rows_.finish_until(run.lab_step(),
                     [&](std::int64_t step, Row& row) { finish(run, step, row, warnings); });
  rows_.begin_new(run, [&](std::int64_t step) {
    if (!is_row(run, step)) return;
    mark_unwatched(run.lab_deck, rows_.steps[step] = next_);
    std::ranges::fill(next_.tallies, Tally{});
  });
}

void LabHistory::finish(const RunView& run, std::int64_t step, Row& row, Warnings& warnings) {
  const Deck& deck = run.lab_deck;
  for (Tally& tally : row.tallies) tally.collect(run.communicator);
  const double back = window_back(run, step);
  const FieldSums fields(deck, run.lab_plan);
  Measures measures{step,
                    fields.figures(row.tallies[0].values(fields.size(), FieldSums::kPeak), back),
                    {},
                    {},
                    {}};
  for (int s = 0; s < std::ssize(deck.species); ++s) {
    const auto totals = row.tallies[tally_of(s, kTotals)].values(2);
    measures.totals.push_back({.charge = totals[0], .kinetic_energy = totals[1]});
    const auto change = row.tallies[tally_of(s, kLedger)].values(kLedgerEntries.size());
    for (std::size_t i = 0; i < change.size(); ++i)
      ledgers_[s].*kLedgerEntries[i].value += change[i];
  }
  measures.ledgers = ledgers_;
  bool whole = !row.beams_only;
  if (row.beams_only) {
    make_undefined(measures.fields.figures);
    measures.fields.energy = measures.fields.laser_energy = NAN;
    std::ranges::fill(measures.totals, SpeciesTotals{NAN, NAN, NAN});
    std::ranges::fill(measures.ledgers, Ledger{NAN, NAN, NAN});
  }
  for (const int s : deck.output.species) {
    const BeamSums beam(deck, s);
    const Tally& tally = row.tallies[tally_of(s, kBeam)];
    std::vector<double> sums = tally.values(beam.size(), BeamSums::kPeak);
    if (tally.lacks_squares) sums.back() = NAN;
    const double cut = run.above(s, deck.output.min_energy).min_kinetic;
    if (tally.highest_left_out >= cut || tally.lowest_counted < cut) {
      std::ranges::fill(sums, NAN);
      whole = false;
    }
    measures.beams.push_back(beam.figures(sums, back));
  }
  if (!whole) {
    warnings.raise("some figures of the history are nan",
                   fmt::format(", first at step {}: the boosted box had partly passed their times "
                               "when a restart asked for them",
                               step));
  }
  record(run, measures, warnings);
}

void LabHistory::mark_unwatched(const Deck& deck, Row& row) {
  for (int s = 0; s < std::ssize(deck.species); ++s) {
    if (!is_watched(deck, s)) row.tallies[tally_of(s, kBeam)].highest_left_out = INFINITY;
  }
}

std::int64_t LabHistory::first_whole_step(const RunView& run, int species, double energy) const {
  const double cut = run.above(species, energy).min_kinetic;
  const std::int64_t beyond = rows_.begun() + 1;
  const Species& kind = run.deck.species[species];
  // The rows know of particles that have since slowed down or left, and which may have come as far
  // as the next row. All of a bunch that has not been lost is found below.
  std::int64_t first = 0;
  for (auto row = rows_.steps.begin(); row != rows_.steps.end();) {
    const std::vector<Tally>& tallies = row->second.tallies;
    if (kind.is_beam() && !tallies[tally_of(species, kLedger)].sums.empty()) first = row->first;
    ++row;
    if (!kind.is_beam() && tallies[tally_of(species, kBeam)].highest() >= cut)
      first = row == rows_.steps.end() ? beyond : row->first;
  }
  if (kind.is_beam() && !next_.tallies[tally_of(species, kLedger)].sums.empty()) first = beyond;
  const Frame& frame = run.deck.frame;
  double latest = static_cast<double>(first);
  run.simulation.visit_particles(
      species, run.simulation.columns(), {.in_window = false}, [&](const ParticleView& p) {
        if (!kind.is_beam() && kinetic_of(frame.momentum_to_lab(p.momentum)) < cut / 2) return;
        const double time = frame.to_lab({run.plan.time(run.step()), p.position[2]}).t;
        latest = std::max(latest, std::floor(time / run.lab_plan.dt) + 1);
      });
  return std::min(static_cast<std::int64_t>(run.communicator.max(latest)), beyond);
}

void LabHistory::reschedule(const RunView& run) {
  const Deck& deck = run.lab_deck;
  std::vector<std::int64_t> missing;
  for (std::int64_t step = run.lab_step() + 1; step <= rows_.begun(); ++step) {
    if (is_row(run, step) && !rows_.steps.contains(step)) missing.push_back(step);
  }
  // Otherwise the older rows stay, since they alone have the fields.
  for (auto row = rows_.steps.begin(); missing.empty() && row != rows_.steps.end();) {
    const auto own = row++;
    if (is_row(run, own->first)) continue;
    Row& heir = row == rows_.steps.end() ? next_ : row->second;
    for (int s = 0; s < std::ssize(deck.species); ++s)
      heir.tallies[tally_of(s, kLedger)] += own->second.tallies[tally_of(s, kLedger)];
    rows_.steps.erase(own);
  }
  if (missing.empty()) return;

  std::vector<std::int64_t> firsts(deck.species.size(), rows_.begun() + 1);
  for (const int s : deck.output.species)
    firsts[s] = first_whole_step(run, s, deck.output.min_energy);
  for (const std::int64_t step : missing) {
    if (std::ranges::none_of(firsts, [&](std::int64_t first) { return first <= step; })) continue;
    Row& row = rows_.steps[step] = {std::vector<Tally>(next_.tallies.size()), true};
    for (int s = 0; s < std::ssize(deck.species); ++s) {
      const double cut = run.above(s, deck.output.min_energy).min_kinetic;
      row.tallies[tally_of(s, kBeam)].highest_left_out =
          step < firsts[s] ? HUGE_VAL : std::nextafter(cut, -1.0);
    }
  }
}

Bytes LabHistory::save(const RunView& run) {
  Bytes bytes;
  append_sequence(bytes, History::save(run));
  pack_ledgers(ledgers_, bytes);
  const auto pack = [&](Row& row) {
    append(bytes, row.beams_only);
    for (Tally& tally : row.tallies) {
      tally.collect(run.communicator);
      tally.pack(bytes);
    }
  };
  rows_.save(bytes, pack);
  pack(next_);
  return bytes;
}

auto LabHistory::read_row(const Deck& deck, ByteReader& reader, std::uint32_t version) -> Row {
  Row row{std::vector<Tally>(1 + kParts * deck.species.size())};
  // Version 1 has the cut and the output species with which the row began.
  double min_energy = 0;
  std::vector<int> beams;
  if (version == 1) {
    min_energy = reader.read<double>();
    reader.read_sequence(beams);
  } else {
    reader.read(&row.beams_only, 1);
  }
  for (Tally& tally : row.tallies) tally.unpack(reader, version);
  for (int s = 0; s < std::ssize(deck.species) && version == 1; ++s) {
    Tally& tally = row.tallies[tally_of(s, kBeam)];
    const double cut = min_energy / deck.species[s].mass;
    tally.lacks_squares = !tally.sums.empty() && tally.sums.front().value() > 0;
    if (tally.lacks_squares) tally.lowest_counted = cut;
    if (deck.species[s].is_beam()) {
      if (!tally.sums.empty()) tally.highest_left_out = std::nextafter(cut, -1.0);
    } else {
      tally.highest_left_out =
          std::ranges::count(beams, s) > 0 ? std::nextafter(cut, -1.0) : HUGE_VAL;
    }
  }
  return row;
}

void LabHistory::restore(const RunView& run, const std::optional<Section>& saved) {
  const Deck& deck = run.lab_deck;
  Section section = saved.value_or(Section{});
  run.communicator.broadcast(section.bytes);
  ByteReader reader(section.bytes);
  Section written;
  reader.read_sequence(written.bytes);
  History::restore(run, written);
  unpack_ledgers(ledgers_, reader);
  const auto unpack = [&](Row& row) {
    row = read_row(deck, reader, section.version);
    if (!run.communicator.is_root()) std::ranges::fill(row.tallies, Tally{});
  };
  rows_.restore(run.lab_plan, reader, unpack);
  unpack(next_);
  for (int s = 0; s < std::ssize(deck.species); ++s) {
    next_.tallies[tally_of(s, kBeam)] = {};
    for (auto& [step, row] : rows_.steps) {
      // Below a cut that has risen, what was counted no longer belongs to the beam.
      Tally& tally = row.tallies[tally_of(s, kBeam)];
      const double cut = run.above(s, deck.output.min_energy).min_kinetic;
      if (tally.lowest_counted < cut && tally.peak < cut)
        tally = {.sums = {}, .highest_left_out = tally.highest()};
    }
  }
  reschedule(run);
  for (auto& [step, row] : rows_.steps) mark_unwatched(deck, row);
}

}  // namespace dualwake
