#pragma once

// The limit of one figure, from its values in all runs of a study. docs/methods/convergence.md has
// the reasons. Runs are named by their number; 0 is the deck. NaN stands for a value that is
// undefined or missing.

#include <array>
#include <cstddef>
#include <limits>
#include <optional>
#include <string_view>
#include <vector>

namespace dualwake {

/// The numerical settings that a study varies.
enum class Knob { kNz, kCourant, kNr, kModes, kPerCell, kRMax, kSeed, kGamma };
inline constexpr auto kKnobNames = std::to_array<std::string_view>(
    {"nz", "courant", "nr", "modes", "per_cell", "r_max", "seed", "gamma"});

constexpr std::size_t index_of(Knob knob) {
  return static_cast<std::size_t>(knob);
}

/// Two runs that differ in one spacing h, which is 1 at the base.
struct Refinement {
  std::size_t coarse = 0, fine = 0;
  double h_coarse = 1, h_fine = 1;
};

/// The levels of dz, dt or dr, from coarse to fine.
struct Ladder {
  Knob knob = Knob::kNz;
  std::vector<Refinement> steps;
};

/// Two runs of which the second is better in one knob that has no order.
struct Improvement {
  Knob knob = Knob::kModes;
  std::size_t from = 0, to = 0;
};

/// The same step in dz, made at two values of dr.
struct Rectangle {
  Refinement at_coarse_rows, at_fine_rows;
  double dr_coarse = 1, dr_fine = 1;
};

/// Which runs of a study are compared with which.
struct Comparisons {
  std::size_t base = 0;             ///< where the modes are settled, and the other knobs start
  std::size_t finest = 0;           ///< the end of the chain of all ladders' steps below the base
  std::vector<Improvement> path;    ///< from the deck to the base, and on to the most modes
  std::vector<Improvement> probes;  ///< from the base
  std::vector<Ladder> ladders;
  std::optional<Rectangle> rectangle;
  std::vector<std::size_t> seeds;  ///< the deck with other seeds
  std::vector<double> dt;          ///< by run, over the base's
  /// Yee's errors in dz and dt nearly cancel. Its ladder of nz keeps c dt / dz, and that of the
  /// step only tells how much of the total is the step's.
  bool nz_includes_step = false;
};

/// f(h_coarse) - f(h_fine)
struct Difference {
  double change = 0, h_coarse = 1, h_fine = 1;
};

enum class Trend {
  kTwoLevels,   ///< too few for an order
  kBelowNoise,  ///< the differences are too small for one
  kShrinks,
  kReverses,
  kGrows  ///< or shrinks more slowly than as the root of h
};

/// Richardson's, of one figure in one spacing: f(h) = f(0) + A h^p.
struct Extrapolation {
  double remainder = 0;  ///< f(finest h) - f(0)
  double error = 0;
  double order_used = 2;
  std::optional<double> order;  ///< as measured
  Trend trend = Trend::kTwoLevels;

  [[nodiscard]] bool converges() const { return trend < Trend::kReverses; }
};

/// `differences` go from coarse to fine, and each scatters by `noise`. `usual_order` serves where
/// none can be measured.
Extrapolation extrapolate(const std::vector<Difference>& differences, double noise,
                          double usual_order);

inline constexpr double kNoFigure = std::numeric_limits<double>::quiet_NaN();

/// The modes are settled when one more changes a figure by less than this share of its scale.
inline constexpr double kSettledModes = 0.02;

struct KnobEstimate {
  double share = 0;  ///< of value - limit
  double error = 0;  ///< what it adds to the limit's, in quadrature
  std::optional<Extrapolation> ladder;
  bool converges = true;
};

struct Estimate {
  double limit = kNoFigure, error = kNoFigure;
  double noise = kNoFigure;  ///< the standard deviation over seeds
  double interaction_error = 0;
  std::array<KnobEstimate, kKnobNames.size()> knobs{};
};

/// `scale` is the size against which the figure's changes count as large or small. The limit is
/// raised to `lowest` if it comes out below that.
Estimate estimate_limit(const Comparisons& comparisons, const std::vector<double>& values,
                        double scale, double lowest = -std::numeric_limits<double>::infinity());

/// The standard deviation over the deck and its other seeds; 0 without those.
double seed_noise(const Comparisons& comparisons, const std::vector<double>& values);

/// Whether a further mode's change is too large to leave it out, and more than noise.
bool mode_matters(double change, double noise, double scale);

}  // namespace dualwake
