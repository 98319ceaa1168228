#include "core/input/openpmd/identity.hpp"

#include <algorithm>
#include <cmath>
#include <regex>

#include "core/support/constants.hpp"

namespace dualwake::openpmd {
namespace {

/// Other codes round constants, and count an ion's mass in protons.
constexpr double kMassTolerance = 0.02;
constexpr const char* kRemedy = "change its `particle` or `element`, or the file";

bool is_proton(const Species& species) {
  return species.charge == 1 &&
         std::abs(species.mass * si::kElectronMass / si::kProtonMass - 1) < 1e-3;
}

std::string kind_of(const Species& species) {
  if (species.element != nullptr) {
    return fmt::format("{} with charge_state {}", species.element->symbol, species.charge_state());
  }
  return is_proton(species) ? "proton" : species.charge < 0 ? "electron" : "positron";
}

double protons_of(const Species& species) {
  if (species.element != nullptr) return species.element->atomic_number();
  return is_proton(species) ? 1 : 0;
}

double nucleons_of(const Species& species) {
  return std::round(species.mass * si::kElectronMass / si::kDalton);
}

/// Returns whether the holder has a speciesType to compare, which `other:...` is not.
bool check_type(const Object& holder, const ParticleRecords& records, const Species& species) {
  const auto text = holder.text("speciesType");
  if (!text || (text->starts_with("other") && records.has("mass") && records.has("charge")))
    return false;
  for (const std::string& name : split(*text, ';')) {
    if (names_species(std::string(trim(name)), species)) continue;
    holder.refuse("speciesType is '{}', but the deck's species is {}; {}", excerpt(*text),
                  kind_of(species), kRemedy);
  }
  return true;
}

/// What a record must hold for every particle.
struct Expectation {
  const char* record;
  double value, tolerance = 0.01;
  Powers dimension = kNoUnit;
  double unit = 1;
  const char* unit_name = "";
};

/// Whether the record `charge` is right in one of the other ways that codes write it.
bool is_charge_in_disguise(ParticleRecords& records, const Species& species, double tolerance) {
  const auto charges = records.read_any_dimension("charge", "", kCoulomb);
  const auto is_near = [&](double coulombs, double expected) {
    return std::abs(coulombs / si::kElementaryCharge - expected) <= tolerance;
  };
  const auto are_all = [&](double expected) {
    return std::ranges::all_of(charges, [&](double one) { return is_near(one, expected); });
  };
  // WarpX multiplies it by an ion's level, and PIConGPU counts the electrons apart from the
  // nucleus.
  if (species.element != nullptr &&
      (records.has("ionizationLevel")
           ? are_all(1)
           : records.has("boundElectrons") && are_all(protons_of(species)))) {
    return true;
  }
  // Scripts often write each macroparticle's charge, and no macroWeighted.
  return !records.species().open("charge").has_attribute("macroWeighted") &&
         std::ranges::equal(charges, records.weights(), [&](double charge, double weight) {
           return is_near(charge / weight, species.charge);
         });
}

/// The values decide, and not their unitDimension: FBPIC gives `mass` that of a length.
void check_record(const Expectation& expected, ParticleRecords& records, const Species& species) {
  const bool is_charge = expected.dimension == kCoulomb;
  for (const double stored : records.read_any_dimension(expected.record, "", expected.dimension)) {
    const double value = stored / expected.unit;
    if (std::abs(value - expected.value) <= expected.tolerance) continue;
    if (is_charge && is_charge_in_disguise(records, species, expected.tolerance)) return;
    records.species()
        .open(expected.record)
        .refuse("a particle has {:.5g}{}, but the deck's species is {} and has {:.5g}; {}", value,
                expected.unit_name, kind_of(species), expected.value,
                std::abs(value) > (is_charge ? 100 : 1e6)
                    ? "the record's unitSI or macroWeighted must be wrong, as in a file in "
                      "normalised units"
                    : kRemedy);
  }
}

}  // namespace

bool names_species(const std::string& type, const Species& species) {
  const std::string lower = lower_case(type);
  if (lower == "proton") return is_proton(species);
  if (species.element == nullptr && !is_proton(species)) return lower == kind_of(species);

  // The extension leaves the charge out, but Bmad and openPMD-beamphysics append it.
  const int state = species.charge_state();
  const std::regex ion(fmt::format(R"((?:#(\d{{1,3}}))?{0}(|\+{{{1}}}|\+{1}))",
                                   species.element != nullptr ? species.element->symbol : "H",
                                   state));
  std::smatch match;
  return std::regex_match(type, match, ion) &&
         (!match[1].matched ||
          std::abs(std::stod(match[1]) / nucleons_of(species) - 1) <= kMassTolerance);
}

void check_identity(ParticleRecords& records, const Species& species, Series& series) {
  std::vector<std::string> checked;
  if (check_type(records.species(), records, species)) checked = {"speciesType"};
  for (const char* holder : {"position", "momentum", "mass", "charge"}) {
    if (records.has(holder) && check_type(records.species().open(holder), records, species))
      checked = {"speciesType"};
  }
  const double protons = protons_of(species);
  const double nucleons = nucleons_of(species);
  std::vector<Expectation> all{
      {"mass", species.mass, kMassTolerance * species.mass, kKilogram, si::kElectronMass,
       " electron masses"},
      {"charge", species.charge, 0.005 * std::max(2.0, std::abs(species.charge)), kCoulomb,
       si::kElementaryCharge, " e"},
      {"chargeState", species.charge},
      {"protonNumber", protons},
      {"boundElectrons", protons > 0 ? protons - species.charge : 0},
      {"neutronNumber", nucleons - protons, kMassTolerance * nucleons + 0.01}};
  if (species.element != nullptr) all.push_back({"ionizationLevel", species.charge});
  for (const Expectation& expected : all) {
    if (!records.has(expected.record)) continue;
    check_record(expected, records, species);
    checked.emplace_back(expected.record);
  }
  if (checked.empty())
    return series.note("particle", "{}, by the deck alone; the file does not say",
                       kind_of(species));
  series.note("particle", "{}, as in the file's {}", kind_of(species), fmt::join(checked, ", "));
}

}  // namespace dualwake::openpmd
