#include "core/input/openpmd/particles.hpp"

#include <algorithm>
#include <cmath>

namespace dualwake::openpmd {
namespace {

/// The power of the weight that a record's values must be divided by.
double weight_power(const Object& record, const Powers& dimension) {
  const double macro = record.number("macroWeighted").value_or(0);
  if (macro != 0 && macro != 1) {
    record.refuse("macroWeighted is {:g}; it must be 0 or 1", macro);
  }
  const bool intensive = dimension == kMetre || dimension == kSecond;
  return macro * record.number("weightingPower").value_or(intensive ? 0 : 1);
}

/// The magnitude of BeamPhysics' totalCharge or chargeLive, in C.
std::optional<double> stated_charge(const Object& species, const std::string& name) {
  const double charge = species.number(name).value_or(0);
  if (charge == 0) return {};
  return std::abs(charge * species.number("chargeUnitSI").value_or(1));
}

bool same_charge(double charge, std::optional<double> stated) {
  return stated && std::abs(std::abs(charge) / *stated - 1) < 1e-3;
}

}  // namespace

ParticleRecords::ParticleRecords(Object species, double charge, Series& series)
    : species_(std::move(species)), series_(series), stored_(count_stored()) {
  if (stored_ == 0) species_.refuse("the species is empty in this file");
  const auto stated = species_.number("numParticles");
  if (stated && *stated != static_cast<double>(stored_)) {
    series_.warn("numParticles is {:g}, but the records hold {}", *stated, stored_);
  }
  std::vector<bool> alive(stored_, true);
  if (has("particleStatus")) {
    const Object record = species_.open("particleStatus");
    const auto status = read_stored(record, record, false);
    for (std::size_t i = 0; i < stored_; ++i) alive[i] = status[i] == 1;
  }
  const auto living = static_cast<std::size_t>(std::count(alive.begin(), alive.end(), true));
  if (living == 0) species_.refuse("no particle is alive: none has a particleStatus of 1");
  const auto weights = read_weights(alive, charge);
  for (std::size_t i = 0; i < stored_; ++i) {
    if (!alive[i] || weights[i] == 0) continue;
    kept_.push_back(i);
    weights_.push_back(weights[i]);
  }
  if (kept_.empty()) species_.refuse("the species is empty in this file: all weights are 0");
  if (living < stored_) {
    series_.warn("{} of {} particles are lost by their particleStatus, and are left out",
                 stored_ - living, stored_);
  }
  if (kept_.size() < living) {
    series_.warn("{} of {} particles have a weight of 0, and are left out", living - kept_.size(),
                 stored_);
  }
}

/// The shape of a constant counts only if all are constants, since FBPIC gives some that of one.
std::size_t ParticleRecords::count_stored() const {
  std::size_t count = 0;
  for (const char* name : {"position", "momentum", "weighting", "weight", "time"}) {
    if (!species_.has(name)) continue;
    const Object record = species_.open(name);
    for (const std::string& part :
         record.is_component() ? std::vector<std::string>{"."} : record.children()) {
      const Object component = record.open(part);
      const bool in_full = component.is_dataset();
      if (!in_full && !component.has_attribute("shape")) continue;
      const std::size_t size = h5::Node::volume(component.shape());
      if (in_full && size != 1) return size;
      count = std::max(count, size);
    }
  }
  return count;
}

std::vector<double> ParticleRecords::read_stored(const Object& record, const Object& component,
                                                 bool needs_unit) {
  read_.insert(record.name());
  std::vector<double> values = component.values<double>();
  const bool may_be_single = !component.is_dataset() || record.is_component();
  if (values.size() != stored_ && !(values.size() == 1 && may_be_single)) {
    component.refuse("it has the wrong length: {} values for {} particles", values.size(), stored_);
  }
  const auto unit = component.unit() ? component.unit() : record.unit();
  if (!unit && needs_unit && std::ranges::any_of(values, [](double value) { return value != 0; })) {
    series_.assume_si(record.name() + " (no unitSI)");
  }
  for (double& value : values) value *= unit.value_or(1);
  values.resize(stored_, double{values[0]});
  return values;
}

std::vector<double> ParticleRecords::read_weights(const std::vector<bool>& alive, double charge) {
  if (!has("weighting") && !has("weight")) {
    species_.refuse("it has no record weighting; add one, with the real particles in each");
  }
  const Object record = species_.open(has("weighting") ? "weighting" : "weight");
  const Powers dimension = record.dimension();
  if (dimension != kNoUnit && dimension != kCoulomb) {
    record.refuse(
        "unitDimension says {}; a number of particles or a charge is needed, which a run in fewer "
        "than three dimensions does not give",
        unit_name(dimension));
  }
  std::vector<double> weights = read_stored(record, record, dimension == kCoulomb);
  double total = 0;
  double living = 0;
  for (std::size_t i = 0; i < stored_; ++i) {
    if (alive[i] && !std::isfinite(weights[i]))
      record.refuse("it holds values that are not finite");
    total += std::isfinite(weights[i]) ? weights[i] : 0;
    living += alive[i] ? weights[i] : 0;
  }
  const auto stated_total = stated_charge(species_, "totalCharge");
  const auto stated_living = stated_charge(species_, "chargeLive");
  const auto adds_up = [&](double unit) {
    return same_charge(total * unit, stated_total) || same_charge(living * unit, stated_living);
  };
  // BeamPhysics leaves the meaning of its weight open.
  const bool is_open = record.name() == "weight" && dimension == kNoUnit;
  if (is_open && !adds_up(1) && !adds_up(charge)) {
    record.refuse(
        "nothing says whether it is a charge or a number; give it the unitDimension of a charge, "
        "or name it weighting if it counts particles");
  }
  const bool is_charge = dimension == kCoulomb || (is_open && adds_up(1));
  if (is_charge && charge == 0) record.refuse("it is a charge, but the deck's species has none");
  if ((stated_total || stated_living) && !adds_up(is_charge ? 1 : charge)) {
    series_.warn("{} is {:.6g} C, which {} does not add up to; the latter is used",
                 stated_total ? "totalCharge" : "chargeLive",
                 stated_total.value_or(stated_living.value_or(0)), record.name());
  }
  series_.note("weights", "{}, in {}", record.name(), is_charge ? "C" : "particles");
  // A charge may be given with its sign or without.
  const double unit = !is_charge ? 1 : living < 0 ? charge : std::abs(charge);
  for (std::size_t i = 0; i < stored_; ++i) {
    weights[i] /= unit;
    if (alive[i] && weights[i] < 0) record.refuse("it holds negative weights; remove them");
  }
  return weights;
}

bool ParticleRecords::has(const std::string& record, const std::string& component) const {
  return species_.has(record) && (component.empty() || species_.open(record).has(component));
}

std::vector<double> ParticleRecords::read(const std::string& record, const std::string& component,
                                          const Powers& dimension) {
  species_.open(record).expect_dimension(dimension);
  species_.open(record).open(component).expect_dimension(dimension);
  return read_any_dimension(record, component, dimension);
}

std::vector<double> ParticleRecords::read_any_dimension(const std::string& record,
                                                        const std::string& component,
                                                        const Powers& dimension) {
  const Object whole = species_.open(record);
  const Object part = whole.open(component);
  const double power = weight_power(part.has_attribute("macroWeighted") ? part : whole, dimension);
  const auto stored = read_stored(whole, part, dimension != kNoUnit);
  std::vector<double> values(kept_.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = power == 0 ? stored[kept_[i]] : stored[kept_[i]] / std::pow(weights_[i], power);
    if (!std::isfinite(values[i])) {
      part.refuse("the value at index {} is not finite; remove that particle", kept_[i]);
    }
  }
  return values;
}

std::vector<double> ParticleRecords::read_with_offset(const std::string& record,
                                                      const std::string& component,
                                                      const Powers& dimension) {
  std::vector<double> values = read(record, component, dimension);
  const std::string name = record + "Offset";
  if (!has(name)) return values;
  const bool is_scalar = species_.open(name).is_component();
  // Some writers give only the component that is not zero.
  if (!is_scalar && !has(name, component)) return values;
  const auto offsets = read(name, component, dimension);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] += offsets[i];
  return values;
}

std::vector<std::string> ParticleRecords::unread() const {
  std::vector<std::string> names = species_.children();
  std::erase_if(names, [&](const std::string& name) { return read_.contains(name); });
  return names;
}

}  // namespace dualwake::openpmd
