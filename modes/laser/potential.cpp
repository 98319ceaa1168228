#include "modes/laser/potential.hpp"

#include "core/parallel/threads.hpp"
#include "modes/fields/smooth_step.hpp"

namespace dualwake {

Potential::Potential(const Pulse& pulse, const Layout& layout, const Derivative& derivative,
                     const Response& response)
    : k_(pulse.k),
      period_(pulse.period),
      wavelength_(2 * kPi / pulse.wavenumber),
      rows_(layout.rows() + 1),
      waves_(layout.planes().transverse()) {
  for (auto& plane : waves_) plane.resize(k_.size() * rows_);
  parallel_for(std::ssize(k_), [&](int i) {
    auto factors = response(k_[i]);
    for (Complex& factor : factors) factor /= Complex(0, derivative.symbol(k_[i]));
    add_waves(pulse, layout, i, factors);
  });
  for (auto& plane : waves_) {
    if (std::ranges::all_of(plane, [](Complex value) { return value == 0.0; })) plane = {};
  }
}

void Potential::add_waves(const Pulse& pulse, const Layout& layout, int i,
                          const std::array<Complex, 2>& factors) {
  const Grid& grid = layout.grid();
  const Planes planes = layout.planes();
  const RadialGrid& radial = layout.radial();
  // In the axes of the planes. A mirror allows n = 0 alone, which does not depend on them.
  const auto [x, y] = planes.mirror();
  const std::array jones{x * pulse.jones[0] + y * pulse.jones[1],
                         x * pulse.jones[1] - y * pulse.jones[0]};
  for (const auto& [n, share] : pulse.energy_shares) {
    // Faces and centres alternate on a lattice of half rows.
    std::vector<Complex> f(std::size_t{2} * rows_ + 1);
    for (int s = 0; s < std::ssize(f); ++s) f[s] = pulse.amplitude(n, i, radial.radius(s / 2.0));
    for (int s = 1; s < 2 * rows_; ++s) {
      const double r = radial.radius(s / 2.0);
      const double above = radial.radius((s + 1) / 2.0);
      const double below = radial.radius((s - 1) / 2.0);
      const Complex laplacian = ((above + r) * (f[s + 1] - f[s]) / (above - r) -
                                 (r + below) * (f[s] - f[s - 1]) / (r - below)) /
                                    (r * (above - below)) -
                                square(n / r) * f[s];
      const double fade =
          1 - smooth_step(grid.open_r ? (s / 2.0 - grid.nr) / kAbsorberRows * 2 : 0);
      const int component = s % 2 == 0 ? kR : kTheta;
      for (const int spin : {-1, 1}) {
        const int m = n + spin;
        if (std::abs(m) >= grid.modes) continue;
        const Complex value = (factors[0] * f[s] + factors[1] * laplacian) * fade *
                              spin_part(jones, spin) * (component == kR ? 1 : Complex(0, spin));
        // exp(i m theta) = cos(|m| theta) + i sign(m) sin(|m| theta)
        const int at = i * rows_ + s / 2;
        if (planes.has_cosines(electric_parity(component)))
          waves_[planes.at(component, planes.cosine(std::abs(m)))][at] += value;
        if (m != 0 && planes.has_sines(electric_parity(component)))
          waves_[planes.at(component, planes.sine(std::abs(m)))][at] +=
              Complex(0, m > 0 ? 1 : -1) * value;
      }
    }
  }
}

void Potential::add_slice(double xi, double scale, Slab<double>& u, std::int64_t z) const {
  scale *= smooth_step((period_ / 2 - std::abs(xi)) / (4 * wavelength_));
  if (scale == 0) return;
  for (std::size_t i = 0; i < k_.size(); ++i) {
    const Complex phase = scale * std::polar(1.0, k_[i] * xi);
    for (int plane = 0; plane < u.planes(); ++plane) {
      if (waves_[plane].empty()) continue;
      const Complex* wave = &waves_[plane][i * rows_];
      double* rows = u.rows(plane, z);
      for (int j = 0; j < rows_; ++j)
        rows[j] += wave[j].real() * phase.real() - wave[j].imag() * phase.imag();
    }
  }
}

template <class Real>
void add_field_of_potential(const Slab<double>& u, Range cells, const Layout& layout,
                            const Derivative& derivative, Slab<Real>& e) {
  const Planes planes = layout.planes();
  const int rows = layout.rows();
  parallel_for(cells.size(), [&](int index) {
    const std::int64_t z = cells.begin + index;
    std::vector<double> slope(rows + 1);
    for (int plane = 0; plane < planes.transverse(); ++plane) {
      std::ranges::fill(slope, 0);
      for (int t = 0; t < std::ssize(derivative.c); ++t) {
        const double* up = u.rows(plane, z + 1 + t);
        const double* down = u.rows(plane, z - t);
        for (int j = 0; j <= rows; ++j) slope[j] += derivative.c[t] * (up[j] - down[j]);
      }
      for (int j = 0; j <= rows; ++j) e.rows(plane, z)[j] += static_cast<Real>(slope[j]);
    }
    for (int plane = 0; plane < planes.count(); ++plane) {
      for (int j = 0; j < rows; ++j) {
        e.rows(planes.at(kZ, plane), z)[j] -=
            static_cast<Real>(transverse_divergence(u, plane, z, j, layout) /
                              layout.radial().inertia(planes.mode(plane), j + 0.5));
      }
    }
  });
}

template void add_field_of_potential(const Slab<double>&, Range, const Layout&, const Derivative&,
                                     Slab<float>&);
template void add_field_of_potential(const Slab<double>&, Range, const Layout&, const Derivative&,
                                     Slab<double>&);

}  // namespace dualwake
