#include "diagnostics/outputs/radiation.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/support/random.hpp"
#include "diagnostics/folder/writing.hpp"
#include "modes/physics/scalar.hpp"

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

/// What a particle radiates in one push.
struct Light {
  std::int64_t step;
  double energy, critical;  ///< in J, and the critical photon energy in eV
  double place;             ///< among the bins of that
  double weight, transverse_u_squared;
  std::ptrdiff_t angle_bin;  ///< negative outside them
};

std::optional<Light> light_of(const ParticleView& particle, const Push& push, const Laboratory& lab,
                              const RadiationRequest& request) {
  const double dt = push.dt * lab.deck.units.time();
  const Eigen::Vector3d kick(push.kick.data());
  const Eigen::Vector3d u = Eigen::Vector3d(particle.momentum.data()) - kick / 2;
  const double gamma = std::sqrt(1 + u.squaredNorm());
  const Eigen::Vector3d normal = u.normalized().cross(kick);
  const double turning = normal.norm() / dt;  // the part of du/dt across u
  // Within a kick of rest, as at its birth, a particle has no direction to turn from.
  if (!(turning > 0) || u.norm() < kick.norm()) return {};
  const double power = physics::synchrotron_power(gamma, turning) *
                       square(particle.charge * si::kElementaryCharge) /
                       (6 * kPi * si::kPermittivity * si::kLightSpeed);
  const double critical = physics::critical_frequency(gamma, u.norm(), turning) *
                          si::kReducedPlanck / si::kElementaryCharge;

  const double quantile =
      Random(lab.deck.numerics.seed).uniform(particle.id, Draw::kRadiation, push.counter)[0];
  const Eigen::Vector3d direction =
      u.normalized() + physics::angle_out_of_plane(quantile) / gamma * normal.normalized();
  const auto angle_bin = [&](double across) {
    return std::floor((std::atan2(across, direction.z()) / request.angle_max + 1) / 2 *
                      request.angle_bins);
  };
  const double x = angle_bin(direction.x());
  const double y = angle_bin(direction.y());
  const bool seen = x >= 0 && y >= 0 && std::max(x, y) < request.angle_bins;
  return Light{.step = push.step,
               .energy = power * dt * push.pushes * particle.weight * lab.deck.units.weight(),
               .critical = critical,
               .place = std::clamp(std::log10(critical / kLowestCritical) * kPerDecade, 0.0,
                                   kCriticalBins - 1.001),
               .weight = particle.weight * (push.dt / lab.plan.dt),  // pushes may differ in length
               .transverse_u_squared = u.head<2>().squaredNorm(),
               .angle_bin = seen ? static_cast<std::ptrdiff_t>(x * request.angle_bins + y) : -1};
}

void add_light(const Light& light, std::vector<double>& sums) {
  sums[kRadiated] += light.energy;
  sums[kCriticalMoment] += light.energy * light.critical;
  sums[kSampleWeight] += light.weight;
  sums[kTransverseMoment] += light.weight * light.transverse_u_squared;
  const auto bin = static_cast<int>(light.place);
  sums[kFirstCritical + bin] += light.energy * (bin + 1 - light.place);
  sums[kFirstCritical + bin + 1] += light.energy * (light.place - bin);
  if (light.angle_bin >= 0) sums[kFirstAngle + light.angle_bin] += light.energy;
}

/// Moves all ranks' sums to the root. Collective.
void move_to_root(const Communicator& communicator, std::vector<std::vector<double>>& sums) {
  for (auto& own : sums) {
    own.resize(static_cast<std::size_t>(communicator.max(static_cast<double>(own.size()))));
    if (own.empty()) continue;
    communicator.sum(own);
    if (!communicator.is_root()) std::ranges::fill(own, 0);
  }
}

void write_light(const std::vector<double>& sums, const RadiationRequest& request,
                 const h5::Node& group) {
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
  group.set("minEnergy", request.min_energy * si::kElectronRestEnergy);
  group.add_dataset("photon_energy", {photons.size()}, photons).set("unit", "eV");
  group.add_dataset("spectrum", {photons.size()}, spectrum).set("unit", "J/eV");
  group.add_dataset("theta", {bins}, angles).set("unit", "rad");
  group.add_dataset("angular", {bins, bins}, angular).set("unit", "J/sr");
}

bool radiates(const Deck& deck) {
  return std::ranges::any_of(deck.species, [](const Species& one) { return !!one.radiation; });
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

Radiation::Radiation(const Deck& deck) : beyond_(deck.species.size()) {
  for (const Species& species : deck.species) {
    sums_.emplace_back(species.radiation ? kFirstAngle + square(species.radiation->angle_bins) : 0);
  }
}

void Radiation::add_pushes(Laboratory& lab, int species, const RadiationRequest& request) {
  using Lights = std::vector<Light>;
  const auto radiate = [&](Lights& lights, const ParticleView& particle, const Push& push) {
    if (const auto light = light_of(particle, push, lab, request)) lights.push_back(*light);
  };
  const std::int64_t finished = lab.finished();
  const auto add = [&](const Lights& lights) {
    for (const Light& light : lights) {
      const auto output = waiting_.lower_bound(light.step);
      Sums& later = output == waiting_.end() ? beyond_ : output->second;
      std::vector<double>& sums = (light.step <= finished ? sums_ : later)[species];
      sums.resize(sums_[species].size());
      add_light(light, sums);
    }
  };
  lab.reduce_pushes<Lights>(species, request.every,
                            kinetic_at(lab.deck, species, request.min_energy), radiate, add);
}

void Radiation::follow(Laboratory& lab, Warnings& /*warnings*/) {
  if (!radiates(lab.deck)) return;
  for (int s = 0; s < std::ssize(sums_); ++s) {
    if (const auto& request = lab.deck.species[s].radiation) add_pushes(lab, s, *request);
  }
  const Range begun = lab.newly_begun();
  for (std::int64_t step = begun.begin; step < begun.end; ++step) {
    if (is_output_step(lab.plan, lab.deck.output.every, step) && !waiting_.contains(step))
      waiting_[step] = std::exchange(beyond_, Sums(sums_.size()));
  }
  while (!waiting_.empty() && waiting_.begin()->first <= lab.finished()) {
    const auto output = waiting_.extract(waiting_.begin());
    for (std::size_t s = 0; s < sums_.size(); ++s)
      std::ranges::transform(sums_[s], output.mapped()[s], sums_[s].begin(), std::plus<>());
    summed_until_ = output.key();
  }
}

void Radiation::write(const Laboratory& lab, bool /*closing*/) {
  if (!radiates(lab.deck)) return;
  move_to_root(lab.communicator, sums_);
  if (lab.finished() == lab.begun()) summed_until_ = std::max(summed_until_, lab.finished());
  if (!lab.communicator.is_root()) return;
  double bytes = 0;
  for (const auto& sums : sums_) bytes += 8.0 * static_cast<double>(sums.size());
  write_hdf5(lab.directory, "radiation.h5", bytes, {}, [&](const h5::Node& file) {
    file.set("dualwakeFormat", kOutputFormat);
    file.set("time", lab.plan.time(summed_until_) * lab.deck.units.time());
    for (std::size_t s = 0; s < sums_.size(); ++s) {
      const Species& species = lab.deck.species[s];
      if (species.radiation)
        write_light(sums_[s], *species.radiation, file.create_group(stored_name(species.name)));
    }
  });
}

void Radiation::summarise(Laboratory& lab, Json& summary) {
  for (std::size_t s = 0; s < sums_.size(); ++s) {
    const auto& sums = sums_[s];
    if (sums.empty()) continue;
    const Figures figures{{"radiated_energy_J", sums[kRadiated]},
                          {"critical_energy_keV", sums[kCriticalMoment] / sums[kRadiated] / 1e3},
                          {"wiggler_parameter", wiggler_parameter(sums)}};
    summary["beams"][lab.deck.species[s].name].update(to_json(figures));
  }
}

void Radiation::review(const Laboratory& lab, Warnings& warnings) const {
  for (std::size_t s = 0; s < sums_.size(); ++s) {
    if (sums_[s].empty() || !(wiggler_parameter(sums_[s]) < 2)) continue;
    warnings.raise(fmt::format(
        "'{}' has a wiggler parameter of {:.2g}, too low for the synchrotron limit: its "
        "radiated energy holds, but not its spectrum or angles",
        lab.deck.species[s].name, wiggler_parameter(sums_[s])));
  }
}

Bytes Radiation::save(Laboratory& lab) {
  Bytes bytes;
  if (!radiates(lab.deck)) return bytes;
  const auto pack = [&](Sums& sums) {
    move_to_root(lab.communicator, sums);
    append_sequences(bytes, sums);
  };
  pack(sums_);
  append(bytes, summed_until_);
  pack(beyond_);
  for (auto& [step, sums] : waiting_) {
    append(bytes, step);
    pack(sums);
  }
  return bytes;
}

void Radiation::restore(Laboratory& lab, const std::optional<Section>& saved) {
  if (!saved) return;
  ByteReader reader(saved->bytes);
  const auto unpack = [&](Sums& sums) {
    reader.read_sequences(sums);
    if (lab.communicator.is_root()) return;
    for (auto& own : sums) std::ranges::fill(own, 0);
  };
  unpack(sums_);
  if (reader.done()) return;  // as in a laboratory run of 0.2.0 or before
  summed_until_ = reader.read<std::int64_t>();
  unpack(beyond_);
  while (!reader.done()) unpack(waiting_[reader.read<std::int64_t>()]);
}

}  // namespace dualwake
