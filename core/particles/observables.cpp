#include "core/particles/observables.hpp"

#include <algorithm>
#include <cmath>

namespace dualwake {

std::vector<Observable> observables(const Species& species, int modes) {
  using enum Measure;
  using P = const ParticleView&;
  std::vector<Observable> all{
      {"x", kLength, [](P p, double) { return p.position[0]; }},
      {"y", kLength, [](P p, double) { return p.position[1]; }},
      {"z", kPlaceInZ, [](P p, double) { return p.position[2]; }},
      {"zeta", kPlaceInZ, [](P p, double time) { return p.position[2] - time; }},
      {"r", kLength, [](P p, double) { return std::hypot(p.position[0], p.position[1]); }},
      {"ux", kNumber, [](P p, double) { return p.momentum[0]; }},
      {"uy", kNumber, [](P p, double) { return p.momentum[1]; }},
      {"uz", kNumber, [](P p, double) { return p.momentum[2]; }},
      {"energy", kEnergy, [](P p, double) { return kinetic_of(p.momentum); }},
      {"theta_x", kAngle, [](P p, double) { return std::atan2(p.momentum[0], p.momentum[2]); }},
      {"theta_y", kAngle, [](P p, double) { return std::atan2(p.momentum[1], p.momentum[2]); }},
  };
  for (const Attribute& attribute : attributes_of(species, modes, Shown::kInSnapshots)) {
    all.push_back({attribute.name, attribute.measure,
                   [column = attribute.column](P p, double) { return p.wide(column); },
                   attribute.storage.held ? "" : attribute.storage.needs});
  }
  return all;
}

std::vector<std::string> names_of(const std::vector<Observable>& observables) {
  std::vector<std::string> names(observables.size());
  std::ranges::transform(observables, names.begin(), &Observable::name);
  return names;
}

std::optional<Dimension> dimension_of(Measure measure) {
  switch (measure) {
    case Measure::kLength:
    case Measure::kPlaceInZ:
      return Dimension::kLength;
    case Measure::kTime:
      return Dimension::kTime;
    case Measure::kEnergy:
      return Dimension::kEnergy;
    case Measure::kAngle:
      return Dimension::kAngle;
    case Measure::kNumber:
      break;
  }
  return {};
}

const char* si_unit(Measure measure) {
  const auto dimension = dimension_of(measure);
  if (dimension == Dimension::kLength) return "m";
  if (dimension == Dimension::kTime) return "s";
  if (dimension == Dimension::kEnergy) return "J";
  return dimension == Dimension::kAngle ? "rad" : "1";
}

}  // namespace dualwake
