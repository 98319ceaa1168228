#include "diagnostics/boosted/totals.hpp"

#include <fmt/format.h>

#include <algorithm>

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
      field_sums_(deck_, plan_),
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
  });
  std::vector<double> times;
  for (const auto& [step, row] : rows_.steps) times.push_back(plan_.time(step));
  for (int s = 0; s < std::ssize(deck_.species); ++s) {
    if (!is_watched(s)) continue;
    run_.simulation.watches().push_back({.species = s,
                                         .times = times,
                                         .min_kinetic = deck_.species[s].is_beam() ? 0 : cut_of(s),
                                         .notes_slower = true});
  }
}

auto BoostedTotals::count_particles(const Passages& passages) -> Additions {
  const int s = passages.species;
  if (!is_watched(s)) return {};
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
    terms.beam.resize(beam_sums_[s].size());
    const double kinetic = kinetic_of(p.momentum);
    terms.totals[0] += p.weight * p.charge;
    terms.totals[1] += p.weight * species.mass * kinetic;
    if (kinetic >= cut) {
      beam_sums_[s].add(p, window_back(step), terms.beam);
      terms.range.lowest_counted = std::min(terms.range.lowest_counted, kinetic);
    } else {
      terms.range.highest_left_out = std::max(terms.range.highest_left_out, kinetic);
    }
  };
  rows_.visit_in_window(passages, schemas_[s], count);

  Additions additions;
  for (auto& [row, terms] : by_row) {
    if (species.is_beam())
      additions.emplace_back(&row->tallies[tally_of(s, kTotals)], tally_of_terms(terms.totals));
    terms.range.add(terms.beam, BeamSums::kPeak);
    additions.emplace_back(&row->tallies[tally_of(s, kBeam)], std::move(terms.range));
  }
  return additions;
}

/// A cell counts for the rows near its time, at the place to which its light ray leads by then.
/// Wakes and lasers change slowly along such rays.
void BoostedTotals::count_cells(std::int64_t column, Additions& additions) {
  const Frame& frame = run_.deck.frame;
  const double spacing = frame.lab_pace(1) * run_.plan.time(kHistoryStride);
  const double in_cell = frame.contraction() * frame.beta();  // the laboratory time across one
  const double reach = spacing + in_cell / 2;
  const Range cells = run_.plan.layout.cells(column);
  const auto event_of = [&](std::int64_t cell) {
    return frame.to_lab({run_.plan.time(run_.step()), static_cast<double>(cell) + 0.5});
  };
  if (rows_.between(event_of(cells.begin).t - reach, event_of(cells.end).t + reach).empty()) return;

  std::map<int, std::vector<SpeciesTotals>> plasmas;
  for (int s = 0; s < std::ssize(deck_.species); ++s) {
    if (deck_.species[s].mobile && !deck_.species[s].is_beam())
      plasmas[s] = run_.simulation.lab_totals(s, column);
  }
  std::vector<double> slices(std::size_t{2} * Harmonics(deck_.grid.modes).of_vector() *
                             run_.plan.layout.stride());
  std::vector<double> own(field_sums_.size());
  // The fields' sums, and then two for each species.
  std::map<Row*, std::vector<double>> by_row;
  const auto first_of = [&](int species) { return own.size() + std::size_t{2} * species; };
  for (std::int64_t cell = cells.begin; cell < cells.end; ++cell) {
    const Event event = event_of(cell);
    bool measured = false;
    for (auto& [step, row] : rows_.between(event.t - reach, event.t + reach)) {
      const double time = plan_.time(step);
      const double place = event.z + time - event.t - window_back(step);
      const double inside = std::clamp(std::min(place, deck_.grid.nz - place) + 0.5, 0.0, 1.0);
      if (inside == 0) continue;
      if (!std::exchange(measured, true)) {
        run_.simulation.read_lab_fields(static_cast<double>(cell) + 0.5, slices);
        field_sums_.measure(slices, own);
      }
      const double weight = inside * mean_tent((time - event.t) / spacing, in_cell / spacing);
      std::vector<double>& terms = by_row[&row];
      terms.resize(own.size() + 2 * deck_.species.size());
      field_sums_.add(own, place, weight, terms);
      for (const auto& [s, totals] : plasmas) {
        terms[first_of(s)] += weight * totals[cell - cells.begin].charge;
        terms[first_of(s) + 1] += weight * totals[cell - cells.begin].kinetic_energy;
      }
    }
  }
  for (const auto& [row, terms] : by_row) {
    additions.emplace_back(&row->tallies.front(),
                           tally_of_terms(std::span(terms).first(own.size()), FieldSums::kPeak));
    for (const auto& [s, totals] : plasmas) {
      additions.emplace_back(&row->tallies[tally_of(s, kTotals)],
                             tally_of_terms(std::span(terms).subspan(first_of(s), 2)));
    }
  }
}

void BoostedTotals::count_events(std::int64_t column, Additions& additions) {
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
    additions.emplace_back(tally, tally_of_terms(terms));
  }
}

std::vector<Totals> BoostedTotals::gather(const std::vector<Passages>& passages,
                                          Warnings& warnings) {
  const auto add = [](const Additions& additions) {
    for (const auto& [tally, addition] : additions) *tally += addition;
  };
  const auto of_tile = [&](int i) { return count_particles(passages[i]); };
  reduce_in_order(static_cast<int>(passages.size()), of_tile, add);
  for (const Passages& tile : passages) {
    if (tile.fastest_unwatched < 0) continue;
    for (auto& [step, row] : rows_.between(tile.since, tile.until)) {
      double& highest = row.tallies[tally_of(tile.species, kBeam)].highest_left_out;
      highest = std::max(highest, tile.fastest_unwatched);
    }
  }
  const Range columns = run_.simulation.columns();
  const auto of_column = [&](int i) {
    Additions additions;
    count_events(columns.begin + i, additions);
    if (run_.step() % kHistoryStride == 0) count_cells(columns.begin + i, additions);
    return additions;
  };
  reduce_in_order(columns.size(), of_column, add);

  std::vector<Totals> finished;
  rows_.finish_until(run_.lab_step(), [&](std::int64_t step, Row& row) {
    finished.push_back(finish(step, row, warnings));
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
    std::ranges::fill(totals.ledgers, Ledger{NAN, NAN, NAN});
  }
  for (const int s : deck_.output.species) {
    const BeamSums& beam = beam_sums_[s];
    const Tally& tally = row.tallies[tally_of(s, kBeam)];
    std::vector<double> sums = tally.values(beam.size(), BeamSums::kPeak);
    if (tally.lacks_squares) sums.back() = NAN;
    const double cut = cut_of(s);
    if (tally.highest_left_out >= cut || tally.lowest_counted < cut) {
      std::ranges::fill(sums, NAN);
      whole = false;
    }
    totals.beams.push_back(beam.figures(sums, back));
  }
  if (!whole) {
    warnings.raise("some figures of the history are nan",
                   fmt::format(", first at step {}: the boosted box had partly passed their times "
                               "when a restart asked for them",
                               step));
  }
  return totals;
}

void BoostedTotals::mark_unwatched(Row& row) const {
  for (int s = 0; s < std::ssize(deck_.species); ++s) {
    if (!is_watched(s)) row.tallies[tally_of(s, kBeam)].highest_left_out = INFINITY;
  }
}

}  // namespace dualwake
