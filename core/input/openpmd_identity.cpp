#include "core/input/openpmd_identity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/support/constants.hpp"
#include "core/support/text.hpp"

namespace dualwake::openpmd {
namespace {

/// Other codes round constants, and count an ion's mass in protons.
constexpr double kMassTolerance = 0.02;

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

double nucleons_of(const Species& species) {
  return std::round(species.mass * si::kElectronMass / si::kDalton);
}

class IdentityCheck {
 public:
  IdentityCheck(ParticleRecords& records, const Species& species)
      : records_(records), species_(species) {}

  [[nodiscard]] const std::vector<std::string>& checked() const { return checked_; }

  /// `other:...` says nothing that could be compared.
  void type(const Object& holder) {
    const auto text = holder.text("speciesType");
    if (!text) return;
    if (text->starts_with("other") && records_.has("mass") && records_.has("charge")) return;
    for (const std::string& name : split(*text, ';')) {
      if (names_species(std::string(trim(name)), species_)) continue;
      holder.refuse(fmt::format("speciesType is '{}', but the deck's species is {}; {}",
                                excerpt(*text), kind_of(species_), kRemedy));
    }
    if (std::ranges::count(checked_, "speciesType") == 0) checked_.emplace_back("speciesType");
  }

  void mass() {
    compare("mass", kKilogram, {si::kElectronMass, " electron masses"}, species_.mass,
            kMassTolerance * species_.mass);
  }

  void charge() {
    // PIConGPU counts an ion's electrons apart from the charge of its nucleus.
    const bool apart = records_.has("boundElectrons") && species_.element != nullptr;
    const double nucleus = apart ? protons() : species_.charge;
    if (records_.has("charge") && (is_all(nucleus) || is_of_macroparticles())) {
      checked_.emplace_back("charge");
    } else {
      compare("charge", kCoulomb, {si::kElementaryCharge, " e"}, species_.charge,
              charge_tolerance());
    }
    compare("chargeState", kNoUnit, {1, ""}, species_.charge, 0.01);
  }

  void nucleus() {
    const bool has_nucleus = protons() > 0;
    compare("protonNumber", kNoUnit, {1, ""}, protons(), 0.01);
    compare("boundElectrons", kNoUnit, {1, ""}, has_nucleus ? protons() - species_.charge : 0,
            0.01);
    compare("neutronNumber", kNoUnit, {1, ""}, nucleons_of(species_) - protons(),
            kMassTolerance * nucleons_of(species_) + 0.01);
    // WarpX multiplies an ion's charge record by this.
    if (species_.element != nullptr)
      compare("ionizationLevel", kNoUnit, {1, ""}, species_.charge, 0.01);
  }

 private:
  static constexpr const char* kRemedy = "change its `particle` or `element`, or the file";

  [[nodiscard]] double protons() const {
    if (species_.element != nullptr) return species_.element->atomic_number();
    return is_proton(species_) ? 1 : 0;
  }

  [[nodiscard]] double charge_tolerance() const {
    return 0.005 * std::max(2.0, std::abs(species_.charge));
  }

  bool is_all(double charge) {
    if (records_.has("ionizationLevel") && species_.element != nullptr) charge = 1;
    return std::ranges::all_of(records_.read_to_compare("charge", kCoulomb), [&](double value) {
      return std::abs(value / si::kElementaryCharge - charge) <= charge_tolerance();
    });
  }

  /// Scripts often write each macroparticle's charge, and no macroWeighted.
  bool is_of_macroparticles() {
    if (records_.species().open("charge").has_attribute("macroWeighted")) return false;
    return std::ranges::equal(records_.read_to_compare("charge", kCoulomb), records_.weights(),
                              [&](double value, double weight) {
                                return std::abs(value / weight / si::kElementaryCharge -
                                                species_.charge) <= charge_tolerance();
                              });
  }

  /// The values decide, and not their unitDimension: FBPIC gives `mass` that of a length.
  void compare(const std::string& record, const Powers& dimension,
               std::pair<double, const char*> unit, double expected, double tolerance) {
    if (!records_.has(record)) return;
    for (const double stored : records_.read_to_compare(record, dimension)) {
      const double value = stored / unit.first;
      if (std::abs(value - expected) <= tolerance) continue;
      records_.species().open(record).refuse(
          fmt::format("a particle has {:.5g}{}, but the deck's species is {} and has {:.5g}; {}",
                      value, unit.second, kind_of(species_), expected,
                      std::abs(value) > 1e6 || (dimension == kCoulomb && std::abs(value) > 100)
                          ? "the record's unitSI or macroWeighted must be wrong, as in a file in "
                            "normalised units"
                          : kRemedy));
    }
    checked_.push_back(record);
  }

  ParticleRecords& records_;
  const Species& species_;
  std::vector<std::string> checked_;
};

}  // namespace

bool names_species(const std::string& type, const Species& species) {
  const std::string lower = lower_case(type);
  if (lower == "proton") return is_proton(species);
  if (species.element == nullptr && !is_proton(species)) return lower == kind_of(species);

  const auto symbol_at = std::min(type.find_first_not_of("#0123456789"), type.size());
  const auto sign_at = std::min(type.find_first_of("+-"), type.size());
  const std::string_view symbol = species.element != nullptr ? species.element->symbol : "H";
  if (sign_at < symbol_at || type.substr(symbol_at, sign_at - symbol_at) != symbol) return false;
  if (symbol_at > 0) {
    const auto nucleons = matched_number(type.substr(0, symbol_at), "#%T");
    if (!nucleons ||
        std::abs(static_cast<double>(*nucleons) / nucleons_of(species) - 1) > kMassTolerance) {
      return false;
    }
  }
  // The extension leaves the charge out, but Bmad and openPMD-beamphysics append it.
  const std::string signs = type.substr(sign_at);
  const int state = species.charge_state();
  return signs.empty() || signs == std::string(state, '+') || signs == fmt::format("+{}", state);
}

void check_identity(ParticleRecords& records, const Species& species, Series& series) {
  IdentityCheck check(records, species);
  check.type(records.species());
  for (const char* record : {"position", "momentum", "mass", "charge"}) {
    if (records.has(record)) check.type(records.species().open(record));
  }
  check.mass();
  check.charge();
  check.nucleus();
  series.note("particle", check.checked().empty()
                              ? kind_of(species) + ", by the deck alone; the file does not say"
                              : fmt::format("{}, as in the file's {}", kind_of(species),
                                            fmt::join(check.checked(), ", ")));
}

}  // namespace dualwake::openpmd
