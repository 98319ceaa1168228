#pragma once

// Which runs of a study are compared with which. Runs are named by their number; 0 is the deck.

#include <array>
#include <cstddef>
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

}  // namespace dualwake
