#include "diagnostics/boosted/lab_history.hpp"

#include <algorithm>

#include "core/parallel/threads.hpp"

namespace dualwake {
namespace {

constexpr int kHistoryStride = kLongestStride / 2;

bool is_output(const Deck& deck, int species) {
  return std::ranges::count(deck.output.species, species) > 0;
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

void LabHistory::Tally::collect(const Communicator& communicator) {
  if (communicator.size() == 1) return;
  Bytes own;
  append(own, peak);
  append_sequence(own, sums);
  const Bytes all = communicator.gather(own);
  *this = {};
  for (ByteReader reader(all); !reader.done();) {
    peak = std::max(peak, reader.read<double>());
    std::vector<ExactSum> terms;
    reader.read_sequence(terms);
    sums.resize(std::max(sums.size(), terms.size()));
    for (std::size_t i = 0; i < terms.size(); ++i) sums[i] += terms[i];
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
  next_ = {std::vector<Tally>(1 + kParts * deck.species.size()), deck.output.min_energy,
           deck.output.species};
  for (int s = 0; s < std::ssize(deck.species); ++s) {
    const Species& species = deck.species[s];
    if (!species.is_beam() && !is_output(deck, s)) continue;
    run.simulation.add_watch(
        {.species = s,
         .times = [this](double since, double until) { return rows_.times_between(since, until); },
         .see = [this, &run, s](std::span<const Passage> passages) { see(run, s, passages); },
         .min_kinetic = species.is_beam() ? 0 : run.above(s, deck.output.min_energy).min_kinetic});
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
      if (kinetic >= min_kinetic) beam.add(p, window_back(run, step), terms.beam);
    }
  }
  const std::scoped_lock lock(mutex_);
  for (const auto& [row, terms] : by_row) {
    if (species.is_beam()) row->tallies[tally_of(s, kTotals)].add(terms.totals);
    row->tallies[tally_of(s, kBeam)].add(terms.beam, BeamSums::kPeak);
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
  std::vector<double> slices(std::size_t{2} * Planes(deck.grid.modes).of_vector() *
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
    if (step % run.lab_deck.output.history_every != 0 && step != run.lab_plan.steps) return;
    rows_.steps[step] = next_;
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
  for (const int s : deck.output.species) {
    const BeamSums beam(deck, s);
    BeamFigures figures =
        beam.figures(row.tallies[tally_of(s, kBeam)].values(beam.size(), BeamSums::kPeak), back);
    // A restart has changed what counts as the beam, with this row half done.
    if (row.min_energy != deck.output.min_energy || std::ranges::count(row.beams, s) == 0) {
      for (auto& figure : figures.figures) figure.second = NAN;
    }
    measures.beams.push_back(std::move(figures));
  }
  record(run, measures, warnings);
}

Bytes LabHistory::save(const RunView& run) {
  Bytes bytes;
  append_sequence(bytes, History::save(run));
  pack_ledgers(ledgers_, bytes);
  const auto pack = [&](Row& row) {
    append(bytes, row.min_energy);
    append_sequence(bytes, row.beams);
    for (Tally& tally : row.tallies) {
      tally.collect(run.communicator);
      append(bytes, tally.peak);
      append_sequence(bytes, tally.sums);
    }
  };
  rows_.save(bytes, pack);
  pack(next_);
  return bytes;
}

void LabHistory::restore(const RunView& run, const std::optional<Section>& saved) {
  Bytes bytes = saved.value_or(Section{}).bytes;
  run.communicator.broadcast(bytes);
  ByteReader reader(bytes);
  Section written;
  reader.read_sequence(written.bytes);
  History::restore(run, written);
  unpack_ledgers(ledgers_, reader);
  const auto unpack = [&](Row& row) {
    row.min_energy = reader.read<double>();
    reader.read_sequence(row.beams);
    row.tallies.resize(next_.tallies.size());
    for (Tally& tally : row.tallies) {
      tally.peak = reader.read<double>();
      reader.read_sequence(tally.sums);
      if (!run.communicator.is_root()) tally = {};
    }
  };
  rows_.restore(run.lab_plan, reader, unpack);
  Row next;
  unpack(next);
  next_.tallies = next.tallies;
}

}  // namespace dualwake
