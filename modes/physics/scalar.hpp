#pragma once

// The formulas for a single float or double, as dualwake::physics.

#include <algorithm>
#include <array>
#include <cmath>

#include "core/deck/frame.hpp"
#include "core/deck/recoil_scales.hpp"
#include "core/deck/row_map.hpp"
#include "core/grid/harmonics.hpp"

// Marks a formula. Without the optimiser, inlining would only slow the build.
#if defined(__CUDACC__)
#define DUALWAKE_FORMULA __host__ __device__ inline
#elif defined(__OPTIMIZE__)
#define DUALWAKE_FORMULA [[gnu::always_inline]] inline
#else
#define DUALWAKE_FORMULA inline
#endif

namespace dualwake::physics {

using std::exp, std::floor, std::log, std::max, std::min, std::sqrt;

// clang-format off
template <class V> DUALWAKE_FORMULA V number(double value) { return static_cast<V>(value); }

// A vector does each of these in one operation, with one rounding.
template <class V> DUALWAKE_FORMULA V mul_add(V a, V b, V c) { return a * b + c; }
template <class V> DUALWAKE_FORMULA V mul_sub(V a, V b, V c) { return a * b - c; }
template <class V> DUALWAKE_FORMULA V neg_mul_add(V a, V b, V c) { return c - a * b; }
/// The same as mul_add, with one rounding or two, whichever is faster in a loop that stores much.
template <class V> DUALWAKE_FORMULA V add_product(V a, V b, V c) { return a * b + c; }

// Of a positive number. Unlike sqrt and /, these may be off in the last bit.
template <class V> DUALWAKE_FORMULA V root(V a) { return sqrt(a); }
template <class V> DUALWAKE_FORMULA V inverse(V a) { return 1 / a; }
template <class V> DUALWAKE_FORMULA V inverse_root(V a) { return 1 / sqrt(a); }

// A comparison of vectors has an answer for each lane.
template <class V> DUALWAKE_FORMULA V where(bool holds, V a, V b) { return holds ? a : b; }
template <class V> DUALWAKE_FORMULA bool any(bool holds) { return holds; }
// clang-format on

#include "modes/physics/formulas.hpp"

}  // namespace dualwake::physics
