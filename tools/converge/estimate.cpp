#include "tools/converge/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/support/constants.hpp"

namespace dualwake {
namespace {

using std::numbers::sqrt2;

/// Of a figure's scale: below this, differences are those of single precision.
constexpr double kRounding = 1e-6;
/// How far a mode's effect on the other knobs' errors can go, as a share of its own effect.
constexpr double kModeInteraction = 0.25;

/// The charge of a trapped beam can be of first order in dr.
double usual_order_of(Knob knob) {
  return knob == Knob::kNr ? 1.5 : 2;
}

/// What is left of a change after taking out what noise would explain.
double beyond_noise(double change, double noise) {
  return std::abs(change) <= noise ? 0 : change - square(noise) / change;
}

std::vector<double> seed_values(const Comparisons& comparisons, const std::vector<double>& values) {
  std::vector<double> samples{values[0]};
  for (const std::size_t run : comparisons.seeds) {
    if (!std::isnan(values[run])) samples.push_back(values[run]);
  }
  return samples;
}

double mean_of(const std::vector<double>& samples) {
  return std::accumulate(samples.begin(), samples.end(), 0.0) / static_cast<double>(samples.size());
}

struct Estimator {
  const Comparisons& comparisons;
  const std::vector<double>& values;
  double scale;
  Estimate result{};
  double seed_scatter = 0;  ///< from seed to seed
  double run_scatter = 0;   ///< the part of it that is new in each run
  double step_share = 0, step_order = 2;
  double beyond_finest = 0;  ///< the finest run less the limit

  Estimate run(double lowest) {
    measure_noise();
    for (const Ladder& ladder : comparisons.ladders) add_ladder(ladder);
    add_path();
    for (const Improvement& probe : comparisons.probes) add_probe(probe);
    add_interaction();
    add_seed();
    double variance = square(result.interaction_error);
    for (const KnobEstimate& one : result.knobs) variance += square(one.error);
    const double limit = values[comparisons.finest] - beyond_finest;
    if (std::isnan(limit + variance + values[0] + values[comparisons.base])) return {};
    result.limit = std::max(limit, lowest);
    result.error = std::sqrt(variance);
    close_shares();
    return result;
  }

  KnobEstimate& knob(Knob which) { return result.knobs[index_of(which)]; }

  [[nodiscard]] double change(const Refinement& step) const {
    return values[step.coarse] - values[step.fine];
  }

  /// A bunch keeps its particles from grid to grid, so that most of the seed's noise may drop out
  /// of differences. Their own median bounds what is left.
  void measure_noise() {
    result.noise = seed_noise(comparisons, values);
    // A few seeds often understate the noise: this is Student's t at 95%, over 2, or near it.
    const auto others = static_cast<double>(seed_values(comparisons, values).size() - 1);
    seed_scatter = others > 0 ? result.noise * (1 + 1.5 / others) : result.noise;
    std::vector<double> sizes;
    for (const Ladder& ladder : comparisons.ladders) {
      for (const Refinement& step : ladder.steps) sizes.push_back(std::abs(change(step)));
    }
    for (const Improvement& probe : comparisons.probes)
      sizes.push_back(std::abs(values[probe.from] - values[probe.to]));
    std::erase_if(sizes, [](double size) { return std::isnan(size); });
    std::ranges::sort(sizes);
    const double bound = sizes.empty() ? seed_scatter : 2 * sizes[sizes.size() / 2];
    run_scatter = std::max(std::min(seed_scatter, bound), kRounding * scale);
    seed_scatter = std::max(seed_scatter, run_scatter);
  }

  void add_ladder(const Ladder& ladder) {
    std::vector<Difference> differences;
    double below_base = 0;
    for (const Refinement& step : ladder.steps) {
      const bool above_base = step.h_fine >= 1;
      if (above_base && std::isnan(change(step))) continue;
      differences.push_back({change(step), step.h_coarse, step.h_fine});
      if (!above_base) below_base += change(step);
    }
    const Extrapolation found =
        extrapolate(differences, sqrt2 * run_scatter, usual_order_of(ladder.knob));
    const double share = below_base + found.remainder;
    knob(ladder.knob).share += share;
    if (ladder.knob == Knob::kCourant) {
      step_share = share;
      step_order = found.order_used;
    }
    if (ladder.knob == Knob::kCourant && comparisons.nz_includes_step) {
      knob(Knob::kNz).share -= share;
      return;
    }
    knob(ladder.knob).ladder = found;
    knob(ladder.knob).error = found.error;
    knob(ladder.knob).converges = found.converges();
    beyond_finest += found.remainder;
  }

  /// More modes or a wider plasma may need a shorter step, which has an effect of its own.
  [[nodiscard]] double by_step(const Improvement& one) const {
    return step_share * (std::pow(comparisons.dt[one.from], step_order) -
                         std::pow(comparisons.dt[one.to], step_order));
  }
  [[nodiscard]] double own_change(const Improvement& one) const {
    return values[one.from] - values[one.to] - by_step(one);
  }

  void add_path() {
    for (const Improvement& one : comparisons.path) {
      if (one.to <= comparisons.base) {
        knob(one.knob).share += own_change(one);
        knob(Knob::kCourant).share += by_step(one);
      } else if (&one != &comparisons.path.back()) {
        add_beyond_finest(one.knob, own_change(one), kModeInteraction, run_scatter);
      } else {
        add_beyond_finest(one.knob, own_change(one), 1, run_scatter);
        knob(one.knob).converges = !mode_matters(own_change(one), result.noise, scale);
      }
    }
  }

  /// A change that the finest run lacks, of which `doubt` times as much may be wrong or to come.
  void add_beyond_finest(Knob which, double change, double doubt, double noise) {
    // One change in twenty is twice its noise by chance, so less than that moves no limit. It
    // still widens the error.
    const double likely = beyond_noise(change, sqrt2 * noise);
    const double share = beyond_noise(change, 2 * sqrt2 * noise);
    knob(which).share += share;
    knob(which).error =
        std::hypot(std::hypot(knob(which).error, change - share), doubt * likely, noise / sqrt2);
    beyond_finest += share;
  }

  /// A finer grid has more particles too, so the ladders may hold none or all of their effect. A
  /// bunch with more particles is a new sample, with the whole noise.
  void add_probe(const Improvement& probe) {
    const double noise = probe.knob == Knob::kPerCell ? seed_scatter : run_scatter;
    add_beyond_finest(probe.knob, own_change(probe), 1, noise);
  }

  /// Of a term C dz^p dr^q, the ladders count C dz^p too much at the finest dz.
  void add_interaction() {
    if (!comparisons.rectangle) return;
    const auto& [wide, narrow, dr_coarse, dr_fine] = *comparisons.rectangle;
    const double mixed = change(wide) - change(narrow);
    if (std::isnan(mixed)) return;
    const double p = usual_order_of(Knob::kNz);
    const double q = usual_order_of(Knob::kNr);
    const double coefficient = std::abs(beyond_noise(mixed, 2 * run_scatter)) /
                               (std::pow(wide.h_coarse, p) - std::pow(wide.h_fine, p)) /
                               (std::pow(dr_coarse, q) - std::pow(dr_fine, q));
    const auto cells = std::ranges::find(comparisons.ladders, Knob::kNz, &Ladder::knob);
    const auto rows = std::ranges::find(comparisons.ladders, Knob::kNr, &Ladder::knob);
    // The last step in dz is made on the rows from which the last step in dr starts.
    result.interaction_error = coefficient * std::pow(cells->steps.back().h_fine, p) *
                               std::pow(rows->steps.back().h_coarse, q);
  }

  /// The finest run has the deck's luck only as far as the runs have their noise in common.
  void add_seed() {
    const auto samples = seed_values(comparisons, values);
    const double common = seed_scatter > 0 ? 1 - square(run_scatter / seed_scatter) : 0;
    knob(Knob::kSeed).share = values[0] - mean_of(samples);
    knob(Knob::kSeed).error = std::hypot(
        run_scatter, seed_scatter * std::sqrt(common / static_cast<double>(samples.size())));
    beyond_finest += common * knob(Knob::kSeed).share;
  }

  /// What the shares lack is noise in the run that they all start from.
  void close_shares() {
    double lack = values[0] - result.limit;
    double sizes = 0;
    for (const KnobEstimate& one : result.knobs) {
      lack -= one.share;
      if (&one != &knob(Knob::kSeed)) sizes += std::abs(one.share);
    }
    if (sizes == 0) knob(Knob::kSeed).share += lack;
    for (KnobEstimate& one : result.knobs) {
      if (sizes > 0 && &one != &knob(Knob::kSeed)) one.share += lack * std::abs(one.share) / sizes;
    }
  }
};

}  // namespace

double seed_noise(const Comparisons& comparisons, const std::vector<double>& values) {
  if (comparisons.seeds.empty()) return 0;
  const auto samples = seed_values(comparisons, values);
  if (samples.size() < 2) return kNoFigure;
  const double mean = mean_of(samples);
  double sum = 0;
  for (const double sample : samples) sum += square(sample - mean);
  return std::sqrt(sum / static_cast<double>(samples.size() - 1));
}

bool mode_matters(double change, double noise, double scale) {
  return std::abs(change) > std::max(kSettledModes * scale, 3 * sqrt2 * noise);
}

Estimate estimate_limit(const Comparisons& comparisons, const std::vector<double>& values,
                        double scale, double lowest) {
  return Estimator{comparisons, values, scale}.run(lowest);
}

}  // namespace dualwake
