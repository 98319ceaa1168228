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
      waves_(layout.harmonics().transverse()) {
  for (auto& harmonic : waves_) harmonic.resize(k_.size() * rows_);
  parallel_for(std::ssize(k_), [&](int i) {
    auto factors = response(k_[i]);
    for (Complex& factor : factors) factor /= Complex(0, derivative.symbol(k_[i]));
    add_waves(pulse, layout, i, factors);
  });
  for (auto& harmonic : waves_) {
    if (std::ranges::all_of(harmonic, [](Complex value) { return value == 0.0; })) harmonic = {};
  }
}

void Potential::add_waves(const Pulse& pulse, const Layout& layout, int i,
                          const std::array<Complex, 2>& factors) {
  const Grid& grid = layout.grid();
  const Harmonics harmonics = layout.harmonics();
  const RadialGrid& radial = layout.radial();
  // In the axes of the harmonics. A mirror allows n = 0 alone, which does not depend on them.
  const auto [x, y] = harmonics.mirror();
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
        if (harmonics.has_cosines(electric_parity(component)))
          waves_[harmonics.at(component, harmonics.cosine(std::abs(m)))][at] += value;
        if (m != 0 && harmonics.has_sines(electric_parity(component)))
          waves_[harmonics.at(component, harmonics.sine(std::abs(m)))][at] +=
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
    for (int harmonic = 0; harmonic < u.harmonics(); ++harmonic) {
      if (waves_[harmonic].empty()) continue;
      const Complex* wave = &waves_[harmonic][i * rows_];
      double* rows = u.rows(harmonic, z);
      for (int j = 0; j < rows_; ++j)
        rows[j] += wave[j].real() * phase.real() - wave[j].imag() * phase.imag();
    }
  }
}

template <class Real>
void add_field_of_potential(const Slab<double>& u, Range cells, const Layout& layout,
                            const Derivative& derivative, Slab<Real>& e) {
  const Harmonics harmonics = layout.harmonics();
  const int rows = layout.rows();
  parallel_for(cells.size(), [&](int index) {
    const std::int64_t z = cells.begin + index;
    std::vector<double> slope(rows + 1);
    for (int harmonic = 0; harmonic < harmonics.transverse(); ++harmonic) {
      std::ranges::fill(slope, 0);
      for (int t = 0; t < std::ssize(derivative.c); ++t) {
        const double* up = u.rows(harmonic, z + 1 + t);
        const double* down = u.rows(harmonic, z - t);
        for (int j = 0; j <= rows; ++j) slope[j] += derivative.c[t] * (up[j] - down[j]);
      }
      for (int j = 0; j <= rows; ++j) e.rows(harmonic, z)[j] += static_cast<Real>(slope[j]);
    }
    for (int harmonic = 0; harmonic < harmonics.count(); ++harmonic) {
      for (int j = 0; j < rows; ++j) {
        e.rows(harmonics.at(kZ, harmonic), z)[j] -=
            static_cast<Real>(transverse_divergence(u, harmonic, z, j, layout) /
                              layout.radial().inertia(harmonics.mode(harmonic), j + 0.5));
      }
    }
  });
}

template void add_field_of_potential(const Slab<double>&, Range, const Layout&, const Derivative&,
                                     Slab<float>&);
template void add_field_of_potential(const Slab<double>&, Range, const Layout&, const Derivative&,
                                     Slab<double>&);

}  // namespace dualwake
