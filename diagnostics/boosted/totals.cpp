#include "diagnostics/boosted/totals.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "diagnostics/boosted/row_preview.hpp"

namespace dualwake {
namespace {

constexpr int kHistoryStride = kLongestStride / 2;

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

Tally tally_of_terms(std::span<const double> terms, std::optional<std::size_t> peak_at = {}) {
  Tally tally;
  tally.add(terms, peak_at);
  return tally;
}

}  // namespace

BoostedTotals::BoostedTotals(const RunView& run)
    : run_(run),
      deck_(run.lab_deck),
      plan_(run.lab_plan),
      schemas_(schemas_of(deck_)),
      field_sums_(deck_, plan_, run.plan.layout.harmonics()),
      rows_(plan_),
      next_{std::vector<Tally>(1 + kParts * deck_.species.size())},
      ledgers_(deck_.species.size()) {
  for (int s = 0; s < std::ssize(deck_.species); ++s) beam_sums_.emplace_back(deck_, s);
}

void BoostedTotals::look_ahead(std::int64_t begun) {
  rows_.begin_until(begun, [&](std::int64_t step) {
    if (!is_row(step)) return;
    mark_unwatched(rows_.steps[step] = next_);
    std::ranges::fill(next_.tallies, Tally{});
    if (!times_.empty()) times_.push_back(plan_.time(step));
  });
  if (times_.empty()) {
    for (const auto& [step, row] : rows_.steps) times_.push_back(plan_.time(step));
  }
  for (int s = 0; s < std::ssize(deck_.species); ++s) {
    if (!is_watched(s)) continue;
    run_.simulation.watches().push_back({.species = s,
                                         .times = times_,
                                         .min_kinetic = deck_.species[s].is_beam() ? 0 : cut_of(s),
                                         .notes_slower = true});
  }
}

void BoostedTotals::count_particles(const Passages& passages) {
  const int s = passages.species;
  if (!is_watched(s)) return;
  const Species& species = deck_.species[s];
  struct Terms {
    std::array<double, 2> totals{};
    std::vector<double> beam;
    Tally range;
  };
  std::map<Row*, Terms> by_row;
  const double cut = cut_of(s);
  const auto count = [&](std::int64_t step, Row& row, const ParticleView& p) {
    Terms& terms = by_row[&row];
    if (terms.beam.empty()) {
      terms.beam.resize(beam_sums_[s].size());
      // The last row is as fine as the summary.
      terms.range.shape = BeamDistribution(step == plan_.steps ? BeamDistribution::kFine
                                                               : BeamDistribution::kCoarse);
    }
    const double kinetic = kinetic_of(p.momentum);
    terms.totals[0] += p.weight * p.charge;
    terms.totals[1] += p.weight * species.mass * kinetic;
    if (kinetic >= cut) {
      beam_sums_[s].add(p, window_back(step), terms.beam);
      terms.range.shape.add(p, window_back(step));
      terms.range.lowest_counted = std::min(terms.range.lowest_counted, kinetic);
    } else {
      terms.range.highest_left_out = std::max(terms.range.highest_left_out, kinetic);
    }
  };
  rows_.visit_in_window(passages, schemas_[s], count);

  if (passages.fastest_unwatched >= 0) {
    for (auto& [step, row] : rows_.between(passages.since, passages.until)) {
      locks_.add(Tally{.sums = {}, .highest_left_out = passages.fastest_unwatched},
                 row.tallies[tally_of(s, kBeam)]);
    }
  }
  for (auto& [row, terms] : by_row) {
    if (species.is_beam())
      locks_.add(tally_of_terms(terms.totals), row->tallies[tally_of(s, kTotals)]);
    terms.range.add(terms.beam, BeamSums::kPeak);
    locks_.add(terms.range, row->tallies[tally_of(s, kBeam)]);
  }
}

/// A cell counts for the rows near its time, at the place to which its light ray leads by then.
/// Wakes and lasers change slowly along such rays.
template <class Count>
void BoostedTotals::for_rows_of(std::int64_t cell, const Count& count) {
  const Frame& frame = run_.deck.frame;
  const double spacing = frame.lab_pace(1) * run_.plan.time(kHistoryStride);
  const double in_cell = frame.contraction() * frame.beta();  // the laboratory time across one
  const double reach = spacing + in_cell / 2;
  const Event event = frame.to_lab({run_.plan.time(run_.step()), static_cast<double>(cell) + 0.5});
  for (auto& [step, row] : rows_.between(event.t - reach, event.t + reach)) {
    const double time = plan_.time(step);
    const double place = event.z + time - event.t - window_back(step);
    const double inside = std::clamp(std::min(place, deck_.grid.nz - place) + 0.5, 0.0, 1.0);
    if (inside > 0)
      count(row, place, inside * mean_tent((time - event.t) / spacing, in_cell / spacing));
  }
}

void BoostedTotals::count_fields(Range cells) {
  std::vector<double> slices;
  std::vector<double> own(field_sums_.size());
  std::map<Row*, std::vector<double>> by_row;
  for (std::int64_t cell = cells.begin; cell < cells.end; ++cell) {
    bool measured = false;
    for_rows_of(cell, [&](Row& row, double place, double weight) {
      if (!std::exchange(measured, true)) {
        slices.resize(std::size_t{2} * Harmonics(deck_.grid.modes).of_vector() *
                      run_.plan.layout.stride());
        run_.simulation.read_lab_fields(static_cast<double>(cell) + 0.5, slices);
        field_sums_.measure(slices, own);
      }
      field_sums_.add(own, place, weight, by_row.try_emplace(&row, own.size()).first->second);
    });
  }
  for (const auto& [row, terms] : by_row)
    locks_.add(tally_of_terms(terms, FieldSums::kPeak), row->tallies.front());
}

void BoostedTotals::count_plasma(int species, std::int64_t column) {
  const Range cells = run_.plan.layout.cells(column);
  std::vector<SpeciesTotals> totals;
  std::map<Row*, std::array<double, 2>> by_row;
  for (int i = 0; i < cells.size(); ++i) {
    for_rows_of(cells.begin + i, [&](Row& row, double /*place*/, double weight) {
      if (totals.empty()) totals = run_.simulation.lab_totals(species, column);
      auto& terms = by_row[&row];
      terms[0] += weight * totals[i].charge;
      terms[1] += weight * totals[i].kinetic_energy;
    });
  }
  for (const auto& [row, terms] : by_row)
    locks_.add(tally_of_terms(terms), row->tallies[tally_of(species, kTotals)]);
}

void BoostedTotals::count_events(std::int64_t column) {
  std::map<Tally*, Ledger> changes;
  for (const LedgerEvent& event : run_.simulation.ledger_events(column)) {
    const auto later = rows_.steps.lower_bound(step_after(plan_, run_.lab_time_at(event.z)));
    Row& row = later == rows_.steps.end() ? next_ : later->second;
    changes[&row.tallies[tally_of(event.species, kLedger)]] += event.change;
  }
  for (const auto& [tally, change] : changes) {
    std::array<double, kLedgerEntries.size()> terms{};
    for (std::size_t i = 0; i < terms.size(); ++i)
      terms[i] = run_.deck.frame.weight_to_lab(change.*kLedgerEntries[i].value);
    locks_.add(tally_of_terms(terms), *tally);
  }
}

void BoostedTotals::count_column(std::int64_t column) {
  count_events(column);
  for (int s = 0; s < std::ssize(deck_.species) && run_.step() % kHistoryStride == 0; ++s) {
    if (deck_.species[s].mobile && !deck_.species[s].is_beam()) count_plasma(s, column);
  }
}

void BoostedTotals::gather(const std::vector<Passages>& passages, Reductions& reductions) {
  constexpr int kCellsInTask = kColumnWidth / 2;
  const Range columns = run_.simulation.columns();
  const Range cells = run_.plan.layout.cells(columns);
  reductions.add_unordered(columns.size(),
                           [this, columns](int i) { count_column(columns.begin + i); });
  reductions.add_unordered(std::ssize(passages),
                           [this, &passages](int i) { count_particles(passages[i]); });
  if (run_.step() % kHistoryStride != 0) return;
  reductions.add_unordered(cells.size() / kCellsInTask, [this, cells](int i) {
    const std::int64_t first = cells.begin + std::int64_t{i} * kCellsInTask;
    count_fields({first, first + kCellsInTask});
  });
}

std::vector<Totals> BoostedTotals::take_finished(Warnings& warnings) {
  std::vector<Totals> finished;
  rows_.finish_until(run_.lab_step(), [&](std::int64_t step, Row& row) {
    finished.push_back(finish(step, row, warnings));
    if (!times_.empty()) times_.erase(times_.begin());
  });
  return finished;
}

Totals BoostedTotals::finish(std::int64_t step, Row& row, Warnings& warnings) {
  for (Tally& tally : row.tallies) tally.collect(run_.communicator);
  const double back = window_back(step);
  const auto fields = row.tallies[0].values(field_sums_.size(), FieldSums::kPeak);
  Totals totals{step, field_sums_.figures(fields, back)};
  for (int s = 0; s < std::ssize(deck_.species); ++s) {
    const auto own = row.tallies[tally_of(s, kTotals)].values(2);
    totals.species.push_back({.charge = own[0], .kinetic_energy = own[1]});
    const auto change = row.tallies[tally_of(s, kLedger)].values(kLedgerEntries.size());
    for (std::size_t i = 0; i < change.size(); ++i)
      ledgers_[s].*kLedgerEntries[i].value += change[i];
  }
  totals.ledgers = ledgers_;
  bool whole = !row.beams_only;
  if (row.beams_only) {
    make_undefined(totals.fields.figures);
    totals.fields.energy = totals.fields.laser_energy = NAN;
    std::ranges::fill(totals.species, SpeciesTotals{NAN, NAN, NAN});
    std::ranges::fill(totals.ledgers, Ledger{NAN, NAN, NAN, NAN});
  }
  for (const int s : deck_.output.species) {
    const BeamSums& beam = beam_sums_[s];
    Tally& tally = row.tallies[tally_of(s, kBeam)];
    std::vector<double> sums = tally.values(beam.size(), BeamSums::kPeak);
    if (tally.lacks_squares) sums.back() = NAN;
    const double cut = cut_of(s);
    if (tally.highest_left_out >= cut || tally.lowest_counted < cut) {
      std::ranges::fill(sums, NAN);
      whole = false;
    }
    totals.beams.push_back(beam.figures(
        sums, back, [shape = std::move(tally.shape)] { return shape; }, cut));
  }
  if (!whole) {
    warnings.raise("some figures of the history are nan",
                   fmt::format(", first at step {}: the boosted box had partly passed their times "
                               "when a restart asked for them",
                               step));
  }
  return totals;
}

std::vector<Figures> BoostedTotals::preview() const {
  constexpr std::size_t kMostRows = 256;
  const auto so_far = [&](const Tally& tally, std::size_t size, std::size_t peak_at) {
    Tally copy{tally.sums, tally.peak};
    copy.collect(run_.communicator);
    return copy.values(size, peak_at);
  };
  std::vector<Figures> previews;
  const std::size_t stride = rows_.steps.size() / kMostRows + 1;
  std::size_t index = 0;
  for (const auto& [step, row] : rows_.steps) {
    if (index++ % stride != 0 || row.beams_only) continue;
    const RowPreview preview(run_, step);
    const double back = window_back(step);
    Figures figures = preview.of_laser(
        field_sums_.figures(so_far(row.tallies[0], field_sums_.size(), FieldSums::kPeak), back));
    for (const int s : deck_.output.species) {
      const BeamSums& beam = beam_sums_[s];
      const auto sums = so_far(row.tallies[tally_of(s, kBeam)], beam.size(), BeamSums::kPeak);
      preview.add_beam(deck_.species[s].name, beam.figures(sums, back), figures);
    }
    if (preview.has_begun()) previews.push_back(std::move(figures));
  }
  return previews;
}

void BoostedTotals::mark_unwatched(Row& row) const {
  for (int s = 0; s < std::ssize(deck_.species); ++s) {
    if (!is_watched(s)) row.tallies[tally_of(s, kBeam)].highest_left_out = INFINITY;
  }
}

}  // namespace dualwake
