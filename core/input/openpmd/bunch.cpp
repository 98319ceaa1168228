#include <algorithm>
#include <cmath>

#include "core/input/openpmd/identity.hpp"
#include "core/input/openpmd/readers.hpp"
#include "core/support/constants.hpp"

namespace dualwake::openpmd {
namespace {

struct TimedParticle : InitialParticle {
  double time = 0;

  [[nodiscard]] double u() const { return std::hypot(momentum[0], momentum[1], momentum[2]); }
  [[nodiscard]] double gamma() const { return std::hypot(1.0, u()); }
};
using Particles = std::vector<TimedParticle>;

/// Mean and rms are by weight.
struct Spread {
  double low = 0, high = 0, mean = 0, rms = 0;
};

template <class Value>
Spread spread_of(const Particles& particles, Value value) {
  const double origin = value(particles[0]);
  Spread spread{origin, origin};
  double total = 0, sum = 0, squares = 0;
  for (const auto& particle : particles) {
    const double x = value(particle);
    spread.low = std::min(spread.low, x);
    spread.high = std::max(spread.high, x);
    total += particle.weight;
    sum += particle.weight * (x - origin);
    squares += particle.weight * square(x - origin);
  }
  spread.mean = origin + sum / total;
  spread.rms = std::sqrt(std::max(0.0, squares / total - square(sum / total)));
  return spread;
}

Spread extent_of(const Particles& particles, int axis) {
  return spread_of(particles, [axis](const auto& particle) { return particle.position[axis]; });
}

/// In BeamPhysics, the group at particlesPath may itself be the species.
Object choose_species(const Series& series, const std::string& name) {
  Object group = series.group("particles");
  if (!group.has("position") || group.open("position").has("position")) {
    return Series::choose(group, name, "species");
  }
  if (!name.empty() && name != group.text("speciesType")) {
    group.refuse("it holds one species without a name; leave `species` out");
  }
  return group;
}

void read_positions(ParticleRecords& records, Particles& particles) {
  const Object& group = records.species();
  const bool along_s = !records.has("position", "z") && records.has("position", "s");
  for (int axis = 0; axis < 3; ++axis) {
    const std::string name(1, (along_s ? "xys" : "xyz")[axis]);
    if (records.has("position") && !records.has("position", name)) {
      const Object position = group.open("position");
      position.refuse("its components are [{}]; convert them to x, y and z",
                      fmt::join(position.children(), ", "));
    }
    const auto values = records.read_with_offset("position", name, kMetre);
    for (std::size_t i = 0; i < values.size(); ++i) particles[i].position[axis] = values[i];
  }
  if (!records.has("sPosition")) return;
  const auto s = records.read("sPosition", "", kMetre);
  bool at_one_place = true;
  bool like_z = true;
  for (std::size_t i = 0; i < s.size(); ++i) {
    const double ahead = s[i] - s[0];
    at_one_place = at_one_place && std::abs(ahead) < 1e-9;
    like_z = like_z && std::abs(ahead - particles[i].position[2] + particles[0].position[2]) < 1e-9;
  }
  if (at_one_place || like_z) return;
  group.open("sPosition")
      .refuse(
          "the particles are at different places along the lattice; track them to one place or "
          "time");
}

void read_momenta(ParticleRecords& records, double mass, Particles& particles) {
  const Object& group = records.species();
  const double unit = mass * si::kElectronMass * si::kLightSpeed;
  const bool has_total = records.has("totalMomentum");
  const bool from_total = has_total && !records.has("momentum", "z");
  for (int axis = 0; axis < (from_total ? 2 : 3); ++axis) {
    const auto values =
        records.read_with_offset("momentum", std::string(1, "xyz"[axis]), kMomentum);
    for (std::size_t i = 0; i < values.size(); ++i) particles[i].momentum[axis] = values[i] / unit;
  }
  if (!has_total) return;
  const auto totals = records.read_with_offset("totalMomentum", "", kMomentum);
  for (std::size_t i = 0; i < totals.size(); ++i) {
    const double total = totals[i] / unit;
    const double u = particles[i].u();
    if (from_total ? total < u : std::abs(total - u) > 1e-3 * u) {
      group.open("totalMomentum")
          .refuse(
              "with its offset it is {:.6g} m c for a particle whose momentum is {:.6g} m c; "
              "correct or remove one of them",
              total, u);
    }
    if (from_total) particles[i].momentum[2] = std::sqrt(square(total) - square(u));
  }
}

/// Each record counts from its first value, so that a large offset costs no digits.
void read_times(ParticleRecords& records, Particles& particles) {
  for (const char* record : {"time", "timeOffset"}) {
    if (!records.has(record)) continue;
    const auto values = records.read(record, "", kSecond);
    for (std::size_t i = 0; i < values.size(); ++i) particles[i].time += values[i] - values[0];
  }
}

/// Some trackers write a bunch at one instant, with a `time` that only repeats z: when each
/// particle passed a plane, or will. The drift would then cancel the bunch's length, or double it.
void refuse_time_that_repeats_z(const Particles& particles, double mean_time, const Object& group) {
  const auto flight = [&](const TimedParticle& particle) {
    return si::kLightSpeed * (particle.time - mean_time) * particle.momentum[2] / particle.gamma();
  };
  const auto length_with = [&](int sign) {
    return spread_of(
               particles,
               [&](const auto& particle) { return particle.position[2] + sign * flight(particle); })
        .rms;
  };
  const double stored = length_with(0);
  const double drifted = length_with(-1);
  if (stored < 1e-9 || std::min(drifted, length_with(1)) > stored / 2) return;
  group.refuse(
      "its time repeats its z, so the bunch is either {:.4g} um long (rms) or {:.4g} um. For the "
      "first, if the positions are of one instant, set time = \"ignore\" beside `file`; for the "
      "second, if each particle is at its position at its own time, set time = \"drift\"",
      stored * 1e6, drifted * 1e6);
}

void drift_to_one_instant(Particles& particles, BunchTime use, const Object& group,
                          Series& series) {
  const Spread time = spread_of(particles, [](const auto& particle) { return particle.time; });
  const Spread z = extent_of(particles, 2);
  if (time.low == time.high) {
    if (z.low == z.high && particles.size() > 20) {
      series.warn(
          "all particles have the same z, so the bunch has no length; those of a screen need a "
          "record `time`");
    }
    return;
  }
  if (use == BunchTime::kAuto) {
    refuse_time_that_repeats_z(particles, time.mean, group);
    if (z.rms > 1e-9 && !series.follows("BeamPhysics"))
      series.warn("both z and time vary; time is taken to say when a particle is at its position");
  }
  for (auto& particle : particles) {
    const double path = si::kLightSpeed * (time.mean - particle.time) / particle.gamma();
    for (int axis = 0; axis < 3; ++axis) particle.position[axis] += path * particle.momentum[axis];
  }
  series.note("time", "{:.4g} fs rms; each particle drifts to the mean", time.rms * 1e15);
}

/// Notes the bunch's figures, and refuses those that only a wrong unit can give.
void measure_bunch(const Particles& particles, const Object& group, const Species& species,
                   bool rescaled, Series& series) {
  const double rest_mev = species.mass * si::kElectronRestEnergy / si::kMeV;
  const Spread u = spread_of(particles, [](const auto& particle) { return particle.u(); });
  if (u.high > 1e9 || (u.high > 0 && u.high < 1e-12)) {
    group.open("momentum")
        .refuse(
            "it reaches {:.3g} m c, which cannot be meant; set unitSI to the factor that gives kg "
            "m/s ({:.8g} for gamma beta, {:.8g} for eV/c)",
            u.high, species.mass * si::kElectronMass * si::kLightSpeed,
            si::kElementaryCharge / si::kLightSpeed);
  }
  const Spread energy = spread_of(particles, [&](const auto& particle) {
    return rest_mev * square(particle.u()) / (particle.gamma() + 1);
  });
  if (u.high == 0) series.warn("all momenta are 0; see that the file was written to its end");
  if (u.mean > 2e6) {
    series.warn("the mean energy is {:.3g} TeV; check the momentum's unitSI and macroWeighted",
                energy.mean / 1e6);
  }
  double total = 0;
  for (const auto& particle : particles) total += particle.weight;
  if (!species.test && !rescaled && (total < 1e-6 || total > 1 / si::kElementaryCharge)) {
    group.refuse(
        "the weights add up to {:.3g} particles, which cannot be meant; correct their unitSI, give "
        "them the unitDimension of a charge, or give `charge`",
        total);
  }
  series.note("charge", "{:.6g} pC, {:.6g} real particles",
              total * species.charge * si::kElementaryCharge * 1e12, total);
  series.note("energy", "mean {:.6g} MeV, rms {:.4g} MeV, from {:.6g} to {:.6g} MeV", energy.mean,
              energy.rms, energy.low, energy.high);
  double largest = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const std::string name(1, "xyz"[axis]);
    const Spread x = extent_of(particles, axis);
    largest = std::max(largest, x.rms);
    if (!(x.rms <= (axis == 2 ? 1 : 0.1)) || (axis == 2 && largest > 0 && largest < 1e-11)) {
      group.refuse(
          "the bunch's rms size in {} is {:.3g} m, which cannot be meant; set the unitSI of "
          "position and time to the factors that give m and s",
          name, x.rms);
    }
    series.note(name, "mean {:.6g} um, rms {:.4g} um, from {:.6g} to {:.6g} um", x.mean * 1e6,
                x.rms * 1e6, x.low * 1e6, x.high * 1e6);
  }
}

void report_what_is_not_used(const ParticleRecords& records, Series& series) {
  const Object& group = records.species();
  const double lag =
      series.time_offset(group.open("momentum")) - series.time_offset(group.open("position"));
  if (lag != 0) {
    series.note("timeOffset",
                "the momenta are of {:+.4g} fs from the positions, and are kept, as in a drift",
                lag * 1e15);
  }
  std::vector<std::string> names = records.unread();
  for (std::string& name : names) {
    if (name == "particleCoordinatesToGlobalTransformation") {
      series.warn("{} is not applied: the bunch keeps the coordinates of its beam line", name);
    }
    if (name == "t" || name == "timeScraped" || name == "stepScraped") {
      series.warn(
          "{} is not read, and all particles are taken to be of one instant; their times belong in "
          "a record `time`",
          name);
    }
    name = excerpt(name);
  }
  if (!names.empty()) series.note("not used", "{}", fmt::join(names, ", "));
}

std::vector<InitialParticle> read_species_group(Series& series, const Species& species,
                                                const BunchRequest& request) {
  Object group = choose_species(series, request.name);
  if (!group.name().empty()) series.note("species", "{}", excerpt(group.name()));
  ParticleRecords records(std::move(group), species.charge * si::kElementaryCharge, series);
  check_identity(records, species, series);
  Particles particles(records.weights().size());
  for (std::size_t i = 0; i < particles.size(); ++i) particles[i].weight = records.weights()[i];
  read_positions(records, particles);
  read_momenta(records, species.mass, particles);
  if (request.time != BunchTime::kIgnore) read_times(records, particles);

  const auto slow = std::erase_if(particles, [&](const TimedParticle& particle) {
    return particle.gamma() - 1 < request.min_energy;
  });
  if (particles.empty()) records.species().refuse("it holds no particle above min_energy");
  series.note("macroparticles", "{}{}", particles.size(),
              slow > 0 ? fmt::format(", without {} below min_energy", slow) : "");
  drift_to_one_instant(particles, request.time, records.species(), series);
  measure_bunch(particles, records.species(), species, request.rescaled, series);
  report_what_is_not_used(records, series);
  return {particles.begin(), particles.end()};
}

}  // namespace

std::vector<InitialParticle> read_particles(Series& series, const Species& species,
                                            const BunchRequest& request) {
  const std::string wanted = fmt::format(
      "bunch {} {} {} {} {} {} {}, {}", species.element != nullptr ? species.element->symbol : "-",
      species.mass, species.charge, species.test, request.min_energy, request.rescaled,
      static_cast<int>(request.time), request.name);
  return series.once(wanted, [&] { return read_species_group(series, species, request); });
}

}  // namespace dualwake::openpmd
