#pragma once

// The deposit of modes/physics/deposit.hpp, into 64-bit integers. Their sums have the same bits in
// any order.

#include "gpu/kernels/particles.hpp"

namespace dualwake::gpu {

/// The sums of one step, [harmonic of J][z][lane], and their unit.
struct FixedPointSums {
  /// Steps of one that a unit of charge is worth. It is a power of two, and follows from the most
  /// charge in any cell along z. A sum draws on at most 7 such cells, and a step of a charge q adds
  /// at most 2 q to it. So no sum can pass 2^62.
  [[nodiscard]] DUALWAKE_DEVICE double scale() const {
    constexpr std::uint64_t kBias = 1023;
    const std::uint64_t exponent = same_bits<std::uint64_t>(most_charge[0] + 1e-60) >> 52U;
    return same_bits<double>((2 * kBias + 57 - exponent) << 52U);
  }

  /// In double precision, what the rounding of each term leaves goes into a second sum, in steps of
  /// 1 / kFineScale. That has room for 2^32 terms.
  template <class Real>
  DUALWAKE_DEVICE void add(int plane, int z, int lane, Real value) const {
    if (value == 0) return;
    const std::int64_t whole = std::llrint(value);
    add_to(sums(plane, z, lane), whole);
    if constexpr (std::is_same_v<Real, double>) {
      const std::int64_t rest = std::llrint((value - static_cast<double>(whole)) * kFineScale);
      if (rest != 0) add_to(fine_sums(plane, z, lane), rest);
    }
  }

  /// In steps of one.
  [[nodiscard]] DUALWAKE_DEVICE double value(int plane, int z, int lane) const {
    const auto whole = static_cast<double>(sums(plane, z, lane));
    if (!fine_sums.values) return whole;
    return whole + static_cast<double>(fine_sums(plane, z, lane)) / kFineScale;
  }

  static constexpr double kFineScale = 0x1p31;

  Planes<std::int64_t> sums, fine_sums;
  Pointer<double> most_charge;
};

/// A shape at both ends of a step, on the cells from `first` on.
template <class Real, int kShape>
struct Sweep {
  DUALWAKE_DEVICE Sweep(Real start, Real end) {
    const auto from = physics::spline_at<kShape>(start);
    const auto to = physics::spline_at<kShape>(end);
    first = static_cast<int>(std::min(from.anchor, to.anchor)) - kShape / 2;
    count = kShape + (from.anchor == to.anchor ? 1 : 2);
    for (int k = 0; k < kShape + 2; ++k) {
      before[k] = weight(from.weights, k, from.anchor > to.anchor);
      after[k] = weight(to.weights, k, to.anchor > from.anchor);
    }
  }

  DUALWAKE_DEVICE static Real weight(const physics::Weights<kShape, Real>& weights, int k,
                                     bool is_higher) {
    const Real on_lower = k <= kShape ? weights[std::min(k, kShape)] : 0;
    const Real on_higher = k > 0 ? weights[std::max(k - 1, 0)] : 0;
    return is_higher ? on_higher : on_lower;
  }

  std::array<Real, kShape + 2> before, after;
  int first, count;
};

/// The current of one step, of less than a cell and a row.
template <class Real, int kShape>
class StepDeposit {
 public:
  /// A particle ends on the wall, where its image cancels it.
  DUALWAKE_DEVICE static void add(const Box& box, const FixedPointSums& total, Column column,
                                  const Place<Real>& from, Place<Real> to, double charge) {
    to.polar.r = std::min(to.polar.r, static_cast<Real>(box.nr));
    const StepDeposit step(box, total, column, from, to);
    const auto scaled = static_cast<Real>(charge * total.scale());
    const Harmonics harmonics = box.harmonics;

    // With a mirror, the particle's image cancels the sines and the round J_theta.
    auto round = physics::round_factor(scaled, from.polar, to.polar);
    if (harmonics.mirrored()) round.change = 0;
    physics::Phasor<Real> before = from.polar.azimuth;
    physics::Phasor<Real> after = to.polar.azimuth;
    for (int harmonic = 0; harmonic < harmonics.count(); ++harmonic) {
      if (harmonic > 1 && !harmonics.is_sine(harmonic)) {
        before.turn_by(from.polar.azimuth);
        after.turn_by(to.polar.azimuth);
      }
      const bool sine = harmonics.is_sine(harmonic);
      auto factor = physics::azimuthal_factor(scaled, sine ? before.sine : before.cosine,
                                              sine ? after.sine : after.cosine);
      if (harmonic == 0) factor = round;
      step.add_harmonic(harmonics, harmonic, factor);
    }
  }

 private:
  static constexpr int kCells = kShape + 2;

  DUALWAKE_DEVICE StepDeposit(const Box& box, const FixedPointSums& sums, Column column,
                              const Place<Real>& from, const Place<Real>& to)
      : sums_(sums), z_(from.z, to.z), r_(from.polar.r, to.polar.r), flow_(z_.before, z_.after) {
    for (int k = 0; k < kCells; ++k) {
      const int z = column.origin() + z_.first + k;
      cells_[k] = box.periodic ? wrap(z, box.cells) : z;
    }
  }

  DUALWAKE_DEVICE void add_value(int plane, int z, int row, Real value) const {
    sums_.add(plane, z, kGhostRows + r_.first + row, value);
  }

  /// J_r and J_z lie on the lower faces of their rows and cells.
  DUALWAKE_DEVICE void add_harmonic(Harmonics harmonics, int harmonic,
                                    const physics::AzimuthalFactor<Real>& factor) const {
    DUALWAKE_UNROLL
    for (int j = 0; j < kCells; ++j) {
      if (j >= r_.count) continue;
      const auto across = physics::across_z(j, r_.before, r_.after, factor);
      DUALWAKE_UNROLL
      for (int k = 0; k < kCells; ++k) {
        if (k >= z_.count) continue;
        add_value(harmonics.at(kTheta, harmonic), cells_[k], j, flow_.sum[k] * across.around);
        if (j + 1 < r_.count)
          add_value(harmonics.at(kR, harmonic), cells_[k], j + 1, flow_.sum[k] * across.along_r);
        if (k > 0)
          add_value(harmonics.at(kZ, harmonic), cells_[k], j,
                    2 * flow_.flux[k - 1] * across.along_z);
      }
    }
  }

  FixedPointSums sums_;
  Sweep<Real, kShape> z_, r_;
  physics::ShapeFlow<Real, kCells> flow_;
  std::array<int, kCells> cells_;
};

/// A Move, and the column that it counts z in.
template <class Real>
struct ColumnMove {
  std::array<Real, 3> from, to;
  Real charge;
  int column;
};

template <class Real, int kShape>
struct DepositMoves {
  DUALWAKE_DEVICE void operator()(int i) const {
    const ColumnMove<Real> move = moves[i];
    StepDeposit<Real, kShape>::add(box, total, box.column(move.column - box.first_column),
                                   {box, move.from}, {box, move.to}, move.charge);
  }

  Box box;
  FixedPointSums total;
  Pointer<ColumnMove<Real>> moves;
};

/// Of one species in one cell along z.
struct CellLoad {
  double heaviest;  ///< the largest magnitude of a macroparticle's charge
  int count;
};

/// Looks over a species that deposits, before its push.
template <class Real>
struct SurveyCharges {
  DUALWAKE_DEVICE void operator()(int i) const {
    const int column = particles.columns[i] - box.first_column;
    if (column < 0) return;
    CellLoad& load =
        loads[Box::cell_of(box.column(column), particles.value(ParticleSchema::kZ, i))];
    count_one(load.count);
    raise_to(load.heaviest, std::abs(particles.charge(i) * particles.weight(i)));
    if (!box.frame.moves()) return;
    // The currents of a tile's electrons and ions cancel only while all of them rest.
    int& mark = reached[box.tile_of(column, Place<Real>(box, particles.position(i)).polar.r)];
    const Vector3 u = particles.momentum(i);
    if (mark == 0 && !(can_rest && u[0] == 0 && u[1] == 0 && u[2] == rest_uz)) mark = 1;
  }

  Box box;
  Particles<Real> particles;
  Pointer<CellLoad> loads;  ///< by cell
  Pointer<int> reached;     ///< by tile
  bool can_rest;
  double rest_uz;
};

struct FindMostCharge {
  DUALWAKE_DEVICE void operator()(int z) const {
    double charge = of_moves;
    for (int s = 0; s < species; ++s) {
      const CellLoad load = loads[std::int64_t{s} * cells + z];
      charge += load.count * load.heaviest;
    }
    raise_to(most_charge[0], charge);
  }

  Pointer<CellLoad> loads;  ///< [species][cell]
  int species, cells;
  double of_moves;  ///< in all cells
  Pointer<double> most_charge;
};

/// Turns the sums into J, as RingDensities does.
template <class Real>
struct FinishCurrent {
  DUALWAKE_DEVICE void operator()(int i, int z) const {
    const SliceMatrix::Result result = densities.results[i];
    const double unit = 1 / total.scale();
    current(result.plane, z, result.lane) =
        static_cast<Real>(densities.apply(result, [&](int plane, int lane) {
          const double sum = unit * total.value(plane, z, lane);
          return of_layers.values && plane >= first_axial
                     ? sum + of_layers(plane - first_axial, z, lane)
                     : sum;
        }));
  }

  SliceMatrix densities;
  FixedPointSums total;
  Planes<double> of_layers;  ///< what streaming layers add to the sums of J_z; may be null
  int first_axial;
  Planes<Real> current;
};

}  // namespace dualwake::gpu
