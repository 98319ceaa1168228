#include "modes/deposit/ring_densities.hpp"

#include <utility>

#include "modes/deposit/lattice.hpp"

namespace dualwake {
namespace {

/// Of the plasma with the most electrons; beams count as continuous.
int main_rings_per_row(const Deck& deck) {
  int rings = 64;
  double most = 0;
  for (const Species& species : deck.species) {
    if (!species.plasma) continue;
    const double electrons = species.plasma->density * species.responding_electrons();
    if (electrons > most) rings = species.plasma->zone_of(deck.grid, 0).count[1];
    most = std::max(most, electrons);
  }
  return rings;
}

/// The taps (-c, 1 + 2 c, -c) on values in rings, which are even about the axis and odd about a
/// wall; or on faces, with none on the axis. After the folds this keeps the continuity equation,
/// and a uniform flow.
void compensate(std::vector<double>& values, double c, bool on_faces) {
  const int last = static_cast<int>(values.size()) - 1;
  const double beyond = on_faces ? values[last - 1] : -values[last];
  double below = values[0];
  for (int j = on_faces ? 1 : 0; j <= last; ++j) {
    const double own = values[j];
    values[j] += c * (2 * own - std::exchange(below, own) - (j < last ? values[j + 1] : beyond));
  }
}

/// The share of its charge that each ring of m = 0 passes outward.
std::vector<double> shares_passed_on(RadialShape shape, int rows) {
  std::vector<double> shares(rows);
  double excess = 0;
  for (int j = 0; j + 1 < rows; ++j) {
    const double uniform = uniform_ring_charge(shape, j);
    excess += uniform - (j + 0.5);
    shares[j] = excess / uniform;
  }
  return shares;
}

/// out = sum of the diagonals times `in`, each one row further up.
template <int kDiagonals, class T>
void multiply_band(const std::vector<std::vector<T>>& diagonals, T sign, const T* __restrict in,
                   T* __restrict out, std::ptrdiff_t stride, int slices) {
  std::array<const T*, kDiagonals> factors{};
  for (int k = 0; k < kDiagonals; ++k) factors[k] = diagonals[k].data();
  const auto count = static_cast<int>(diagonals[0].size());
  for (int i = 0; i < slices; ++i, in += stride, out += stride) {
    for (int j = 0; j < count; ++j) {
      T sum = factors[0][j] * in[j];
      for (int k = 1; k < kDiagonals; ++k) sum += factors[k][j] * in[j + k];
      out[j] = sign * sum;
    }
    // Output may have filled the ghost rows.
    for (int j = 0; j < kGhostRows; ++j) out[j - kGhostRows] = out[count + j] = 0;
  }
}

}  // namespace

template <class T>
RingDensities<T>::Band::Band(int count, const std::function<void(std::vector<double>&)>& operation)
    : below(2), diagonals(4, std::vector<T>(count)) {
  // No row draws on two of a comb's teeth.
  for (int first = 0; first < 4; ++first) {
    std::vector<double> comb(count);
    for (int j = first; j < count; j += 4) comb[j] = 1;
    operation(comb);
    for (int j = 0; j < count; ++j)
      diagonals[wrap(first - j + below, 4)][j] = static_cast<T>(comb[j]);
  }
  const auto is_empty = [&](const std::vector<T>& diagonal) {
    return std::ranges::count(diagonal, 0) == count;
  };
  while (is_empty(diagonals.back())) diagonals.pop_back();
  for (; is_empty(diagonals.front()); --below) diagonals.erase(diagonals.begin());
}

template <class T>
RingDensities<T>::RingDensities(const Deck& deck, const Layout& layout, double dt)
    : layout_(layout), rows_(std::min(layout.rows(), layout.grid().nr + kDepositMargin)) {
  const RadialGrid& radial = layout.radial();
  const Harmonics harmonics = layout.harmonics();
  const RadialShape shape{deck.numerics.shape, deck.numerics.radial_compensation()};
  axis_folds_.assign(harmonics.count(), -1);
  axis_folds_[0] = 1;
  if (harmonics.modes() > 1)
    axis_folds_[harmonics.cosine(1)] = axis_folds_[harmonics.sine(1)] =
        static_cast<T>(dipole_fold(shape.order, main_rings_per_row(deck)));

  for (const int m : {0, 1}) {
    const auto passed = m == 0 ? shares_passed_on(shape, rows_) : std::vector<double>(rows_);
    // Deposits carry cos(m theta) and sin(m theta), whose Fourier amplitudes are twice as large.
    const double fourier = m == 0 ? 1 : 2;
    const auto in_rings = [&](double factor) {
      return Band(rows_, [&](std::vector<double>& rings) {
        compensate(rings, shape.compensation, false);
        for (int j = rows_ - 1; j >= 0; --j) {
          rings[j] += (j > 0 ? passed[j - 1] * rings[j - 1] : 0) - passed[j] * rings[j];
          rings[j] *= fourier * factor / radial.ring_area(j + 0.5);
        }
      });
    };
    charge_[m] = in_rings(1);
    axial_[m] = in_rings(1 / dt);
    radial_[m] = Band(rows_ + 1, [&](std::vector<double>& faces) {
      faces[0] = 0;
      compensate(faces, shape.compensation, true);
      for (int j = rows_; j > 0; --j) {
        faces[j] += passed[j - 1] * (faces[j - 1] - faces[j]);  // the share of what a ring gained
        faces[j] *= fourier / (radial.circumference(j) * dt);
      }
    });
  }
  // Mode 0 holds charge times angle times place. The others hold the change of charge by turning,
  // which is -dt (1/r) dJ_theta/dtheta.
  for (int m = 0; m < harmonics.modes(); ++m) {
    azimuthal_.emplace_back(rows_, [&](std::vector<double>& rings) {
      compensate(rings, shape.compensation, false);
      for (int j = 0; j < rows_; ++j)
        rings[j] /= kPi * (m == 0 ? 2 * j + 1 : m) * radial.height(j + 0.5) * dt;
    });
  }
}

template <class T>
void RingDensities<T>::fold_rings(T* rings, T fold) const {
  for (int j = 0; j < kDepositMargin; ++j) rings[j] += fold * std::exchange(rings[-1 - j], 0);
  for (int j = 0; j < kDepositMargin && !layout_.grid().open_r; ++j) {
    rings[rows_ - 1 - j] -= std::exchange(rings[rows_ + j], 0);
  }
}

template <class T>
T RingDensities<T>::fold_faces(T* faces, T fold) const {
  for (int j = 1; j < kDepositMargin; ++j) faces[j] -= fold * std::exchange(faces[-j], 0);
  if (!layout_.grid().open_r) {
    faces[rows_] *= 2;
    for (int j = 1; j < kDepositMargin; ++j) faces[rows_ - j] += std::exchange(faces[rows_ + j], 0);
  }
  return (1 - fold) * std::exchange(faces[0], 0);
}

template <class T>
void RingDensities<T>::apply(const Band& band, T sign, const T* source, T* target,
                             int slices) const {
  constexpr std::array kByWidth{multiply_band<1, T>, multiply_band<2, T>, multiply_band<3, T>,
                                multiply_band<4, T>};
  kByWidth[band.diagonals.size() - 1](band.diagonals, sign, source - band.below, target,
                                      layout_.stride(), slices);
}

template <class T>
void RingDensities<T>::finish_charge(Slices<T> sums, Slices<T> charge) const {
  for (int harmonic = 0; harmonic < layout_.harmonics().count(); ++harmonic) {
    for (int i = 0; i < sums.count; ++i)
      fold_rings(sums.rows(harmonic) + i * layout_.stride(), axis_folds_[harmonic]);
    apply(charge_[std::min(harmonic, 1)], 1, sums.rows(harmonic), charge.rows(harmonic),
          sums.count);
  }
}

template <class T>
void RingDensities<T>::finish_current(Slices<T> sums, Slices<T> current) const {
  const Harmonics harmonics = layout_.harmonics();
  const int stride = layout_.stride();
  for (int harmonic = 0; harmonic < harmonics.count(); ++harmonic) {
    const T fold = axis_folds_[harmonic];
    const auto own = [&](Component c) { return sums.rows(harmonics.at(c, harmonic)); };
    const auto finish = [&](Component c, const Band& band, T sign, int into) {
      apply(band, sign, own(c), current.rows(harmonics.at(c, into)), sums.count);
    };
    for (int at = 0; at < sums.count * stride; at += stride) {
      // The axis has no area, so what the fold sends through it goes around it instead.
      own(kTheta)[at] += fold_faces(own(kR) + at, fold);
      fold_rings(own(kTheta) + at, harmonic == 0 ? -1 : fold);
      fold_rings(own(kZ) + at, fold);
    }
    finish(kR, radial_[std::min(harmonic, 1)], 1, harmonic);
    finish(kZ, axial_[std::min(harmonic, 1)], 1, harmonic);
    if (harmonics.is_zero(harmonic, Parity::kOdd)) continue;
    finish(kTheta, azimuthal_[harmonics.mode(harmonic)],
           harmonic == 0 || harmonics.is_sine(harmonic) ? 1 : -1, harmonics.partner(harmonic));
  }
}

template class RingDensities<float>;
template class RingDensities<double>;

}  // namespace dualwake
