#include "modes/particles/ring_densities.hpp"

#include <utility>

#include "modes/particles/lattice.hpp"

namespace dualwake {
namespace {

/// Deposits carry cos(m theta) and sin(m theta), whose Fourier amplitudes are twice as large.
template <class T>
T fourier_factor(int plane) {
  return plane == 0 ? 1 : 2;
}

/// Of the plasma with the most electrons; beams count as continuous.
int main_rings_per_row(const Deck& deck) {
  int rings = 64;
  double most = 0;
  for (const Species& species : deck.species) {
    if (!species.plasma) continue;
    const double electrons = species.plasma->density * species.responding_electrons();
    if (electrons > most) rings = species.plasma->per_cell[1];
    most = std::max(most, electrons);
  }
  return rings;
}

}  // namespace

template <class T>
RingDensities<T>::RingDensities(const Deck& deck, const Layout& layout, double dt)
    : layout_(layout),
      rows_(std::min(layout.rows(), layout.grid().nr + kDepositMargin)),
      dt_(dt),
      compensation_(static_cast<T>(deck.numerics.radial_compensation())) {
  const RadialGrid& radial = layout.radial();
  const Planes planes = layout.planes();
  const RadialShape shape{deck.numerics.shape, deck.numerics.radial_compensation()};
  axis_folds_.assign(planes.count(), -1);
  axis_folds_[0] = 1;
  if (planes.modes() > 1)
    axis_folds_[planes.cosine(1)] = axis_folds_[planes.sine(1)] =
        static_cast<T>(dipole_fold(shape.order, main_rings_per_row(deck)));
  double excess = 0;
  for (int j = 0; j <= rows_; ++j) {
    const double uniform = uniform_ring_charge(shape, j);
    excess += uniform - (j + 0.5);
    passed_on_.push_back(static_cast<T>(j + 1 < rows_ ? excess / uniform : 0));
    inverse_volume_.push_back(static_cast<T>(1 / radial.ring_area(j + 0.5)));
    inverse_area_.push_back(static_cast<T>(j > 0 ? 1 / (radial.circumference(j) * dt) : 0));
  }
  for (int m = 1; m < planes.modes(); ++m) {
    for (int j = 0; j < rows_; ++j)
      turning_factors_.push_back(static_cast<T>(1 / (kPi * m * radial.height(j + 0.5) * dt)));
  }
}

/// Values in rings, which are even about the axis and odd about a wall; or on faces, with none on
/// the axis. On the folded deposits this keeps the continuity equation, and a uniform flow.
template <class T>
void RingDensities<T>::compensate(T* values, bool on_faces) const {
  if (compensation_ == 0) return;
  const int first = on_faces ? 1 : 0;
  const int last = rows_ - 1 + first;
  const T beyond = on_faces ? values[last - 1] : -values[last];
  T below = values[0];
  for (int j = first; j <= last; ++j) {
    const T own = values[j];
    const T above = j < last ? values[j + 1] : beyond;
    values[j] += compensation_ * (own + own - (std::exchange(below, own) + above));
  }
}

template <class T>
void RingDensities<T>::fold_rings(T* rings, T fold) const {
  for (int j = 0; j < kDepositMargin; ++j) rings[j] += fold * std::exchange(rings[-1 - j], 0);
  for (int j = 0; j < kDepositMargin && !layout_.grid().open_r; ++j) {
    rings[rows_ - 1 - j] -= std::exchange(rings[rows_ + j], 0);
  }
  compensate(rings, false);
}

template <class T>
void RingDensities<T>::finish_rings(T* rings, int plane, T factor) const {
  fold_rings(rings, axis_folds_[plane]);
  if (plane == 0) {
    for (int j = rows_ - 1; j > 0; --j) {
      rings[j] += passed_on_[j - 1] * rings[j - 1] - passed_on_[j] * rings[j];
    }
    rings[0] -= passed_on_[0] * rings[0];
  }
  factor *= fourier_factor<T>(plane);
  for (int j = 0; j < rows_; ++j) rings[j] *= factor * inverse_volume_[j];
}

template <class T>
void RingDensities<T>::finish_radial_flux(T* faces, T* azimuthal, int plane) const {
  // The axis has no area, so what the fold sends through it goes around it instead.
  const T fold = axis_folds_[plane];
  azimuthal[0] += (1 - fold) * faces[0];
  faces[0] = 0;

  for (int j = 1; j < kDepositMargin; ++j) faces[j] -= fold * std::exchange(faces[-j], 0);
  if (!layout_.grid().open_r) {
    faces[rows_] *= 2;
    for (int j = 1; j < kDepositMargin; ++j) faces[rows_ - j] += std::exchange(faces[rows_ + j], 0);
  }
  compensate(faces, true);
  if (plane == 0) {
    // A ring passes on its share of what it gained.
    for (int j = rows_ - 1; j > 0; --j) faces[j] += passed_on_[j - 1] * (faces[j - 1] - faces[j]);
  }
  const T factor = fourier_factor<T>(plane);
  for (int j = 0; j <= rows_; ++j) faces[j] *= factor * inverse_area_[j];
}

template <class T>
void RingDensities<T>::finish_charge(Slab<T>& charge, Range cells) const {
  for (int plane = 0; plane < charge.planes(); ++plane) {
    for (std::int64_t z = cells.begin; z < cells.end; ++z) {
      finish_rings(charge.rows(plane, z), plane, 1);
    }
  }
}

template <class T>
void RingDensities<T>::finish_current(Slab<T>& current, Range cells) const {
  const Planes planes = layout_.planes();
  for (std::int64_t z = cells.begin; z < cells.end; ++z) {
    const auto azimuthal = [&](int plane) { return current.rows(planes.at(kTheta, plane), z); };
    for (int plane = 0; plane < planes.count(); ++plane) {
      finish_rings(current.rows(planes.at(kZ, plane), z), plane, static_cast<T>(1 / dt_));
      finish_radial_flux(current.rows(planes.at(kR, plane), z), azimuthal(plane), plane);
      fold_rings(azimuthal(plane), plane == 0 ? -1 : axis_folds_[plane]);
    }
    // Mode 0 holds charge times azimuthal distance in rows.
    T* circling = azimuthal(0);
    const auto speed = static_cast<T>(layout_.radial().particle_unit() / dt_);
    for (int j = 0; j < rows_; ++j) circling[j] *= speed * inverse_volume_[j];
    // The others hold the change of charge by turning, which is -dt (1/r) dJ_theta/dtheta.
    for (int m = 1; m < planes.modes(); ++m) {
      T* cosine = azimuthal(planes.cosine(m));
      T* sine = azimuthal(planes.sine(m));
      const T* factors = &turning_factors_[(m - 1) * rows_];
      for (int j = 0; j < rows_ && planes.mirrored(); ++j) sine[j] = -factors[j] * cosine[j];
      for (int j = 0; j < rows_ && !planes.mirrored(); ++j)
        cosine[j] = factors[j] * std::exchange(sine[j], -factors[j] * cosine[j]);
    }
  }
}

template class RingDensities<float>;
template class RingDensities<double>;

}  // namespace dualwake
