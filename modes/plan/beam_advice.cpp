#include <fmt/format.h>

#include <algorithm>
#include <complex>
#include <numeric>

#include "modes/plan/adviser.hpp"

namespace dualwake {
namespace {

/// The Gaussian that has a beam's centre and second moments.
struct BeamShape {
  double x = 0, y = 0;
  double narrow = 0, wide = 0;  ///< rms sizes across z
  double tilt = 0;              ///< of the wide direction against x
  double length = 0;            ///< rms
};

/// When its centre is at `z`.
BeamShape shape_of_bunch(const Bunch& bunch, double z) {
  std::array<double, 2> size{};
  for (int c = 0; c < 2; ++c) {
    const double divergence = bunch.emittance[c] / (bunch.sigma[c] * bunch.gamma);
    size[c] = std::hypot(bunch.sigma[c], (bunch.focus_in(c) - z) * divergence);
  }
  return {bunch.center[0],
          bunch.center[1],
          std::ranges::min(size),
          std::ranges::max(size),
          size[0] < size[1] ? kPi / 2 : 0,
          bunch.sigma[2]};
}

BeamShape shape_of_particles(const std::vector<InitialParticle>& particles) {
  const auto mean = [&](const auto& f) {
    double sum = 0;
    double weight = 0;
    for (const InitialParticle& particle : particles) {
      sum += particle.weight * f(particle.position);
      weight += particle.weight;
    }
    return weight > 0 ? sum / weight : 0;
  };
  Vector3 centre{};
  for (int c = 0; c < 3; ++c) centre[c] = mean([&](const Vector3& at) { return at[c]; });
  const auto moment = [&](int a, int b) {
    return mean([&](const Vector3& at) { return (at[a] - centre[a]) * (at[b] - centre[b]); });
  };
  const double xx = moment(0, 0);
  const double yy = moment(1, 1);
  const std::complex<double> flatness((xx - yy) / 2, moment(0, 1));
  return {centre[0],
          centre[1],
          std::sqrt(std::max((xx + yy) / 2 - std::abs(flatness), 0.0)),
          std::sqrt((xx + yy) / 2 + std::abs(flatness)),
          std::arg(flatness) / 2,
          std::sqrt(moment(2, 2))};
}

/// The fewest modes that leave out under 10% of the density, in the L2 norm; or kMaxModes + 1.
/// Nothing on the grid is narrower than `blur`.
int modes_for(const BeamShape& shape, double blur) {
  constexpr int kRings = 48;
  constexpr int kAngles = 8 * kMaxModes;
  const double wide = std::max(shape.wide, blur);
  const double narrow = std::max(shape.narrow, blur);
  const std::complex<double> centre(shape.x, shape.y);
  if (std::abs(centre) > kMaxModes * wide) return kMaxModes + 1;
  const double first = std::max(std::abs(centre) - 3 * wide, 0.0);
  const double spacing = (std::abs(centre) + 3 * wide - first) / kRings;
  const std::complex<double> upright = std::polar(1.0, -shape.tilt);
  double total = 0;
  std::array<double, kMaxModes> by_mode{};
  for (int j = 0; j < kRings; ++j) {
    const double r = first + (j + 0.5) * spacing;
    std::array<std::complex<double>, kMaxModes> amplitudes{};
    for (int a = 0; a < kAngles; ++a) {
      const std::complex<double> turn = std::polar(1.0, 2 * kPi * a / kAngles);
      const std::complex<double> at = (r * turn - centre) * upright;
      std::complex<double> term =
          std::exp(-(square(at.real() / wide) + square(at.imag() / narrow)) / 2);
      total += r * kAngles * std::norm(term);
      for (auto& amplitude : amplitudes) amplitude += std::exchange(term, term * turn);
    }
    for (int m = 0; m < kMaxModes; ++m)
      by_mode[m] += (m > 0 ? 2 : 1) * r * std::norm(amplitudes[m]);
  }
  std::partial_sum(by_mode.begin(), by_mode.end(), by_mode.begin());
  return static_cast<int>(std::ranges::lower_bound(by_mode, 0.99 * total) - by_mode.begin()) + 1;
}

/// Whether the grid can hold a beam's own field. `waist` is the beam where it is smallest.
void check_own_field(Adviser& adviser, const std::string& name, const BeamShape& start,
                     const BeamShape& waist) {
  constexpr double kFewestCells = 1.5;
  constexpr double kGoodCells = 3;
  const Grid& grid = adviser.deck.grid;
  const double row =
      adviser.radial().largest_height(std::hypot(waist.x, waist.y) + waist.narrow + 1e-6);
  const int modes = std::max(modes_for(start, row / 2), modes_for(waist, row / 2));
  if (modes > grid.modes) {
    adviser.warn("grid.modes",
                 fmt::format("{} are too few for the field of bunch '{}', which is {}; it needs {}",
                             grid.modes, name,
                             std::hypot(waist.x, waist.y) > waist.wide - waist.narrow
                                 ? "far off axis for its size"
                                 : "not round",
                             modes > kMaxModes ? fmt::format("more than the limit of {}", kMaxModes)
                                               : fmt::format("modes = {}", modes)));
  }
  const auto remedy = [&](const char* key, double count) {
    return count < 1e6 ? fmt::format("{} = {:.0f} gives it {:g}", key, std::ceil(count), kGoodCells)
                       : "no grid resolves it";
  };
  if (waist.narrow < kFewestCells * row * (1 - 1e-9)) {
    adviser.warn(
        "grid.nr",
        fmt::format("bunch '{}' is {:g} rows wide (rms), under {}, so its own field will be "
                    "too weak; {}",
                    name, rounded_down(waist.narrow / row, 2), kFewestCells,
                    grid.rows.is_uniform()
                        ? remedy("nr", adviser.radial().rows_for(waist.narrow / kGoodCells))
                        : "lower grid.dr_axis, or raise grid.r_fine and nr"));
  }
  if (waist.length < kFewestCells * (1 - 1e-9)) {
    adviser.warn("grid.nz",
                 fmt::format("bunch '{}' is {:g} cells long (rms), under {}, so its own field will "
                             "be too weak; {}",
                             name, rounded_down(waist.length, 2), kFewestCells,
                             remedy("nz", grid.nz * kGoodCells / waist.length)));
  }
}

void check_bunch(Adviser& adviser, const Species& species, const Bunch& bunch) {
  const Grid& grid = adviser.deck.grid;
  const double z = bunch.center[2];
  const BeamShape start = shape_of_bunch(bunch, z);
  const double tail = z + (bunch.current ? bunch.current->offset_of(0) : -3 * start.length);
  const double head = z + (bunch.current ? bunch.current->offset_of(1) : 3 * start.length);
  if (std::hypot(start.x, start.y) + 3 * start.wide > grid.r_max() ||
      (!grid.periodic_z && (tail < -1e-9 || head > grid.nz + 1e-9))) {
    adviser.warn(
        "species." + species.name + ".bunch",
        fmt::format("is clipped by the box within 3 sigma{}; particles outside are left out",
                    bunch.current ? " or the ends of its current" : ""));
  }
  const auto nearest_to_waist = [&](int axis) {
    const double last = z + adviser.plan.time(adviser.plan.steps);
    return shape_of_bunch(bunch, std::clamp(bunch.focus_in(axis), z, last));
  };
  if (species.test) return;
  const std::array waists{nearest_to_waist(0), nearest_to_waist(1)};
  check_own_field(adviser, species.name, start,
                  waists[waists[1].narrow < waists[0].narrow ? 1 : 0]);
}

void check_particles(Adviser& adviser, const Species& species) {
  const Grid& grid = adviser.deck.grid;
  const std::string key = "species." + species.name;
  const auto outside =
      std::ranges::count_if(species.particles, [&](const InitialParticle& particle) {
        const auto& [x, y, z] = particle.position;
        return z < -1e-9 || z > grid.nz + 1e-9 || std::hypot(x, y) >= grid.r_max();
      });
  if (outside > 0) {
    adviser.warn(key + ".bunch",
                 fmt::format("{} of its {} particles are outside the box and are left out", outside,
                             species.particles.size()));
  }
  // A handful of particles has no shape, and is not meant as a smooth bunch.
  if (species.test || species.particles.size() < 100) return;
  const BeamShape shape = shape_of_particles(species.particles);
  check_own_field(adviser, species.name, shape, shape);
}

}  // namespace

void advise_on_beams(Adviser& adviser) {
  const std::vector<Species>& all = adviser.deck.species;
  for (int index = 0; index < std::ssize(all); ++index) {
    const Species& species = all[index];
    const bool fed = std::ranges::any_of(
        all, [&](const Species& ion) { return std::ranges::count(ion.electrons, index) > 0; });
    if (!fed && !species.plasma && !species.is_beam()) {
      adviser.warn("species." + species.name, "starts empty and receives no electrons");
    }
    if (species.bunch) check_bunch(adviser, species, *species.bunch);
    check_particles(adviser, species);
  }
}

}  // namespace dualwake
