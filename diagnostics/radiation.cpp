// Formulas: Jackson, Classical Electrodynamics, chapter 14, with omega_c = 3 gamma^3 c / (2 rho).

#include "diagnostics/radiation.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/support/random.hpp"
#include "diagnostics/folder/writing.hpp"

namespace dualwake {
namespace {

enum RadiationTotal {
  kRadiated,
  kCriticalMoment,
  kSampleWeight,
  kTransverseMoment,
  kFirstCritical
};

// Critical energies are binned from 1e-4 eV up, 40 to a decade.
constexpr double kLowestCritical = 1e-4;
constexpr int kPerDecade = 40;
constexpr int kCriticalBins = 17 * kPerDecade;
constexpr int kFirstAngle = kFirstCritical + kCriticalBins;
constexpr double kEvPerRestEnergy = si::kElectronRestEnergy / si::kElementaryCharge;

/// gamma psi at a quantile of the power, where psi is the angle out of the orbit's plane. With
/// s = sin(atan(gamma psi)), the power is distributed as (1 - s^2)(7 + 5 s^2).
double out_of_plane(double quantile) {
  const double wanted = (2 * quantile - 1) * 16 / 3;
  double s = wanted / 7;
  for (int iteration = 0; iteration < 6; ++iteration) {
    s -= (s * (7 - s * s * (2.0 / 3 + s * s)) - wanted) / ((1 - s * s) * (7 + 5 * s * s));
  }
  return s / std::sqrt(1 - s * s);
}

void write_species(const std::vector<double>& sums, const RadiationRequest& request,
                   const h5::Node& group) {
  group.set("minEnergy", request.min_energy * si::kElectronRestEnergy);
  std::vector<double> photons(request.photon_bins);
  std::vector<double> spectrum(photons.size());
  for (int i = 0; i < request.photon_bins; ++i) {
    photons[i] = kEvPerRestEnergy * request.photon_min *
                 std::pow(request.photon_max / request.photon_min, i / (request.photon_bins - 1.0));
    for (int bin = 0; bin < kCriticalBins; ++bin) {
      if (sums[kFirstCritical + bin] == 0) continue;
      const double critical = kLowestCritical * std::pow(10, 1.0 * bin / kPerDecade);
      spectrum[i] +=
          sums[kFirstCritical + bin] / critical * synchrotron_spectrum(photons[i] / critical);
    }
  }
  const auto bins = static_cast<hsize_t>(request.angle_bins);
  const double width = 2 * request.angle_max / request.angle_bins;
  std::vector<double> angles(bins);
  for (int i = 0; i < request.angle_bins; ++i) angles[i] = (i + 0.5) * width - request.angle_max;
  std::vector<double> angular(sums.begin() + kFirstAngle, sums.end());
  for (double& value : angular) value /= square(width);

  group.set("energy", sums[kRadiated]);
  group.add_dataset("photon_energy", {photons.size()}, photons).set("unit", "eV");
  group.add_dataset("spectrum", {photons.size()}, spectrum).set("unit", "J/eV");
  group.add_dataset("theta", {bins}, angles).set("unit", "rad");
  group.add_dataset("angular", {bins, bins}, angular).set("unit", "J/sr");
}

double wiggler_parameter(const std::vector<double>& sums) {
  return std::sqrt(2 * sums[kTransverseMoment] / sums[kSampleWeight]);
}

}  // namespace

double synchrotron_spectrum(double x) {
  // The integral of K_5/3 from x on is that of exp(-x cosh t) cosh(5t/3) / cosh t over t > 0, for
  // which the trapezoidal rule converges exponentially.
  const double spacing = std::min(0.25, 0.5 / std::sqrt(x));
  double integral = std::exp(-x) / 2;
  for (int i = 1; x * (std::cosh(i * spacing) - 1) < 40; ++i) {
    const double t = i * spacing;
    integral += std::exp(-x * std::cosh(t)) * std::cosh(5 * t / 3) / std::cosh(t);
  }
  return 9 * std::numbers::sqrt3 / (8 * kPi) * x * integral * spacing;
}

void Radiation::add_particle(const ParticleView& particle, const Push& push, const RunView& run,
                             const RadiationRequest& request, std::vector<double>& sums) {
  const double dt = push.dt * run.lab_deck.units.time();
  const Eigen::Vector3d kick(push.kick.data());
  const Eigen::Vector3d u = Eigen::Vector3d(particle.momentum.data()) - kick / 2;
  const double gamma = std::sqrt(1 + u.squaredNorm());
  const Eigen::Vector3d normal = u.normalized().cross(kick);
  const double turning = normal.norm() / dt;  // the part of du/dt across u
  // Within a kick of rest, as at its birth, a particle has no direction to turn from.
  if (!(turning > 0) || u.norm() < kick.norm()) return;
  const double power = square(particle.charge * si::kElementaryCharge * gamma * turning) /
                       (6 * kPi * si::kPermittivity * si::kLightSpeed);
  const double energy = power * dt * push.pushes * particle.weight * run.lab_deck.units.weight();
  const double critical =
      1.5 * gamma * gamma * gamma * turning / u.norm() * si::kReducedPlanck / si::kElementaryCharge;
  sums[kRadiated] += energy;
  sums[kCriticalMoment] += energy * critical;
  // A boosted frame's pushes differ in length.
  const double sampled = particle.weight * (push.dt / run.lab_plan.dt);
  sums[kSampleWeight] += sampled;
  sums[kTransverseMoment] += sampled * u.head<2>().squaredNorm();

  const double place =
      std::clamp(std::log10(critical / kLowestCritical) * kPerDecade, 0.0, kCriticalBins - 1.001);
  const auto bin = static_cast<int>(place);
  sums[kFirstCritical + bin] += energy * (bin + 1 - place);
  sums[kFirstCritical + bin + 1] += energy * (place - bin);

  const double quantile =
      Random(run.deck.numerics.seed)
          .uniform(particle.id, Draw::kRadiation, static_cast<std::uint32_t>(run.step()))[0];
  const Eigen::Vector3d direction =
      u.normalized() + out_of_plane(quantile) / gamma * normal.normalized();
  const auto angle_bin = [&](double across) {
    return std::floor((std::atan2(across, direction.z()) / request.angle_max + 1) / 2 *
                      request.angle_bins);
  };
  const double x = angle_bin(direction.x());
  const double y = angle_bin(direction.y());
  if (x >= 0 && y >= 0 && std::max(x, y) < request.angle_bins) {
    sums[kFirstAngle + static_cast<std::size_t>(x * request.angle_bins + y)] += energy;
  }
}

void Radiation::collect(const Communicator& communicator, Sums& sums) {
  for (auto& own : sums) {
    if (own.empty()) continue;
    communicator.sum(own);
    if (!communicator.is_root()) std::ranges::fill(own, 0);
  }
}

Radiation::Radiation(const Deck& deck) {
  for (const Species& species : deck.species) {
    sums_.emplace_back(species.radiation ? kFirstAngle + square(species.radiation->angle_bins) : 0);
  }
}

bool Radiation::is_due(const RunView& run) const {
  return run.step() > 0 && std::ranges::any_of(run.deck.species, [&](const Species& species) {
           return species.radiation && run.step() % species.radiation->every == 0;
         });
}

void Radiation::sample(const RunView& run, Warnings& /*warnings*/) {
  for (int s = 0; s < std::ssize(sums_); ++s) {
    const auto& request = run.deck.species[s].radiation;
    if (!request || run.step() % request->every != 0) continue;
    const int kick = ParticleSchema(run.deck.species[s], run.deck.grid.modes).kick;
    run.simulation.visit_particles(
        s, run.simulation.columns(), run.above(s, request->min_energy),
        [&](const ParticleView& particle) {
          add_particle(particle,
                       {kick_of(particle, kick), run.plan.dt, static_cast<double>(request->every)},
                       run, *request, sums_[s]);
        });
  }
}

void Radiation::write(const RunView& run, bool /*closing*/) {
  collect(run.communicator, sums_);
  double bytes = 0;
  for (const auto& sums : sums_) bytes += 8.0 * static_cast<double>(sums.size());
  if (bytes == 0 || !run.communicator.is_root()) return;
  write_hdf5(run.directory, "radiation.h5", bytes, {}, [&](const h5::Node& file) {
    file.set("dualwakeFormat", kOutputFormat);
    file.set("time", run.lab_plan.time(summed_until(run)) * run.lab_deck.units.time());
    for (std::size_t s = 0; s < sums_.size(); ++s) {
      const Species& species = run.deck.species[s];
      if (species.radiation)
        write_species(sums_[s], *species.radiation, file.create_group(stored_name(species.name)));
    }
  });
}

void Radiation::summarise(const RunView& run, Json& summary) {
  for (std::size_t s = 0; s < sums_.size(); ++s) {
    const auto& sums = sums_[s];
    if (sums.empty()) continue;
    const Figures figures{{"radiated_energy_J", sums[kRadiated]},
                          {"critical_energy_keV", sums[kCriticalMoment] / sums[kRadiated] / 1e3},
                          {"wiggler_parameter", wiggler_parameter(sums)}};
    summary["beams"][run.deck.species[s].name].update(to_json(figures));
  }
}

void Radiation::review(const RunView& run, Warnings& warnings) const {
  for (std::size_t s = 0; s < sums_.size(); ++s) {
    if (sums_[s].empty() || !(wiggler_parameter(sums_[s]) < 2)) continue;
    warnings.raise(fmt::format(
        "'{}' has a wiggler parameter of {:.2g}, too low for the synchrotron limit: its "
        "radiated energy holds, but not its spectrum or angles",
        run.deck.species[s].name, wiggler_parameter(sums_[s])));
  }
}

Bytes Radiation::save(const RunView& /*run*/) {
  Bytes bytes;
  append_sequences(bytes, sums_);
  return bytes;
}

void Radiation::restore(const RunView& run, const std::optional<Section>& saved) {
  if (saved && run.communicator.is_root()) ByteReader(saved->bytes).read_sequences(sums_);
}

}  // namespace dualwake
