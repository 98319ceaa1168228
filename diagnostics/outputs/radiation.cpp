#include "diagnostics/outputs/radiation.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

namespace dualwake {
namespace {

enum RadiationTotal {
  kRadiated,
  kCriticalMoment,
  kSampleWeight,
  kTransverseMoment,
  kFirstCritical
};

constexpr int kFirstAngle = kFirstCritical + Light::kCriticalBins;
constexpr double kEvPerRestEnergy = si::kElectronRestEnergy / si::kElementaryCharge;

/// Adds the light of the particles from `first` on, up to one whose push did not begin in a span of
/// time. Returns that one's index.
int add_run_of_light(const Light& light, int first, int end, std::array<double, 2> span,
                     double pushes, double lab_dt, std::span<double> sums) {
  std::array<double, kFirstCritical> totals{};
  int i = first;
  for (; i < end; ++i) {
    if (light.energy[i] == 0) continue;
    if (i > first && (light.begun[i] < span[0] || light.begun[i] >= span[1])) break;
    const double energy = pushes * light.energy[i];
    totals[kRadiated] += energy;
    totals[kCriticalMoment] += energy * light.critical[i];
    totals[kSampleWeight] += light.duration[i];
    totals[kTransverseMoment] += light.duration[i] * light.transverse_u_squared[i];
    const auto bin = static_cast<int>(light.place[i]);
    const double above = energy * (light.place[i] - static_cast<float>(bin));
    sums[kFirstCritical + bin] += energy - above;
    sums[kFirstCritical + bin + 1] += above;
    if (light.angle_bin[i] >= 0) sums[kFirstAngle + light.angle_bin[i]] += energy;
  }
  for (const int total : {kSampleWeight, kTransverseMoment}) totals[total] /= lab_dt;
  add_record(totals, sums.first(totals.size()), {});
  return i;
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
  parallel_for(request.photon_bins, [&](int i) {
    photons[i] = kEvPerRestEnergy * request.photon_min *
                 std::pow(request.photon_max / request.photon_min, i / (request.photon_bins - 1.0));
    for (int bin = 0; bin < Light::kCriticalBins; ++bin) {
      if (sums[kFirstCritical + bin] == 0) continue;
      const double critical = Light::kLowestCritical * std::pow(10, 1.0 * bin / Light::kPerDecade);
      spectrum[i] +=
          sums[kFirstCritical + bin] / critical * synchrotron_spectrum(photons[i] / critical);
    }
  });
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

void Radiation::add_light(const Laboratory& lab, const ParticleGroup& group, double pushes,
                          Lane& lane) const {
  Light light;
  lab.find_light(group, light);
  const std::int64_t finished = lab.finished();
  const auto time_of = [&](std::int64_t step) {
    return step < 0 ? -INFINITY : lab.plan.time(step);
  };
  for (int i = 0; i < group.count;) {
    if (light.energy[i] == 0) {
      ++i;
      continue;
    }
    // A push counts for the first step after it began. Its neighbours mostly share its sums.
    const std::int64_t step = std::max<std::int64_t>(step_after(lab.plan, light.begun[i]), 0);
    std::int64_t key = kFinished;
    std::array<double, 2> span{-INFINITY, time_of(finished)};
    if (step > finished && lab.plan.boosted) {
      const auto output = waiting_.lower_bound(step);
      const std::int64_t before = output == waiting_.begin() ? -1 : std::prev(output)->first;
      key = output == waiting_.end() ? kBeyond : output->first;
      span = {time_of(std::max(before, finished)), key == kBeyond ? INFINITY : time_of(key)};
    }
    std::vector<double>& sums = lane.try_emplace(key, sums_.size()).first->second[group.species];
    sums.resize(sums_[group.species].size());
    i = add_run_of_light(light, i, group.count, span, pushes, lab.plan.dt, sums);
  }
}

void Radiation::add_pushes(const Laboratory& lab, int species, double pushes) {
  const auto groups = lab.radiating_groups(species);
  // A thread needs enough particles to be worth sums of its own.
  constexpr std::size_t kBinsPerGroup = 12 * ParticleGroup::kMost;
  const std::size_t worth =
      groups.size() * kBinsPerGroup / std::max(sums_[species].size(), kBinsPerGroup);
  const auto lanes = static_cast<int>(std::clamp<std::size_t>(worth, 1, thread_count()));
  lanes_.resize(std::max<std::size_t>(lanes_.size(), lanes));
  for_each_in_lanes(std::ssize(groups), lanes,
                    [&](int lane, int i) { add_light(lab, groups[i], pushes, lanes_[lane]); });
}

void Radiation::join_lanes() {
  for (const Lane& lane : std::exchange(lanes_, {})) {
    for (const auto& [key, part] : lane) {
      Sums& sums = key == kFinished ? sums_ : key == kBeyond ? beyond_ : waiting_.at(key);
      for (std::size_t s = 0; s < part.size(); ++s) {
        if (part[s].empty()) continue;
        sums[s].resize(part[s].size());
        add_record(part[s], sums[s], {});
      }
    }
  }
}

void Radiation::follow(Laboratory& lab, Warnings& /*warnings*/) {
  if (!radiates(lab.deck)) return;
  for (int s = 0; s < std::ssize(sums_); ++s) {
    const auto& request = lab.deck.species[s].radiation;
    const std::int64_t pushes = request ? lab.pushes_sampled(request->every) : 0;
    if (pushes > 0) add_pushes(lab, s, static_cast<double>(pushes));
  }
  const Range begun = lab.newly_begun();
  for (std::int64_t step = begun.begin; step < begun.end; ++step) {
    if (!is_output_step(lab.plan, lab.deck.output.every, step) || waiting_.contains(step)) continue;
    join_lanes();
    waiting_[step] = std::exchange(beyond_, Sums(sums_.size()));
  }
  while (!waiting_.empty() && waiting_.begin()->first <= lab.finished()) {
    join_lanes();
    const auto output = waiting_.extract(waiting_.begin());
    for (std::size_t s = 0; s < sums_.size(); ++s)
      std::ranges::transform(sums_[s], output.mapped()[s], sums_[s].begin(), std::plus<>());
    summed_until_ = output.key();
  }
}

void Radiation::write(const Laboratory& lab, bool /*closing*/) {
  if (!radiates(lab.deck)) return;
  join_lanes();
  move_to_root(lab.communicator, sums_);
  if (lab.finished() == lab.begun()) summed_until_ = std::max(summed_until_, lab.finished());
  if (!lab.communicator.is_root()) return;
  double bytes = 0;
  for (const auto& sums : sums_) bytes += 8.0 * static_cast<double>(sums.size());
  lab.files.write("radiation.h5", bytes, {}, [&](const h5::Node& file) {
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
  join_lanes();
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
