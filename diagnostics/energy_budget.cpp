#include "diagnostics/energy_budget.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <utility>

namespace dualwake {
namespace {

/// Steps between audits, besides those for the history.
constexpr int kAuditEvery = 50;
/// A bunch drives with what it has lost, but with no less than this share of its energy.
constexpr double kLeastBeamShare = 1e-3;

/// In a boosted run, the one that the back of the box has reached.
std::int64_t audited_step(const RunView& run) {
  return std::max<std::int64_t>(run.lab_step(), 0);
}

std::string time_text(const RunView& run) {
  const auto microns_at = [&](std::int64_t z) {
    const Event event = run.deck.frame.to_lab({run.plan.time(run.step()), static_cast<double>(z)});
    return std::max(event.t, 0.0) * run.lab_deck.units.length / si::kMicron;
  };
  std::string back = fmt::format("c t = {:.5g} um", microns_at(run.window().begin));
  if (!run.deck.frame.moves()) return back;
  return fmt::format("{} at the back of the boosted box, {:.5g} um at its front", back,
                     microns_at(run.window().end));
}

}  // namespace

bool EnergyBudget::is_due(const RunView& run) const {
  return run.step() % kAuditEvery == 0;
}

void EnergyBudget::measure(const RunView& run) {
  if (std::exchange(measured_step_, run.step()) == run.step()) return;
  now_ = run.simulation.measure_energy();
  now_ += earlier_;
  begin_once(run);
}

void EnergyBudget::begin_once(const RunView& run) {
  if (first_step_ >= 0) return;
  first_step_ = worst_step_ = audited_step(run);
  first_ = now_;
}

double EnergyBudget::energy_to_come(const RunView& run) const {
  double to_come = -gained(kFromAntennas);
  for (std::size_t i = 0; i < run.deck.lasers.size(); ++i)
    to_come += run.deck.lasers[i].antenna_z ? run.plan.pulses[i].energy : 0;
  return to_come;
}

double EnergyBudget::through_side() const {
  return gained(kThroughSide) + gained(kRecentlyThroughSide);
}

EnergyBudget::Balance EnergyBudget::balance() const {
  Balance result;
  // An absorber has no energy to give, so what comes back out of it is an error.
  const double absorbed = std::max(most_through_side_ - energy_beyond_wall(), through_side());
  result.returned = absorbed - through_side();
  result.held = now_(kInFields) + now_(kInPlasma) + now_(kInBeams) + now_(kInIonization);
  result.entered = gained(kFromAntennas) + gained(kFromExternalFields) + gained(kFromNewPlasma);
  const double others_left = absorbed + gained(kDampedAtEnds) + gained(kRecentlyDamped) +
                             gained(kDropped) + gained(kLostPlasma);
  const double beams_left = gained(kDroppedBeams) + gained(kLostBeams);
  const double beams_gain = gained(kInBeams) + beams_left;
  result.left = others_left + beams_left;
  result.residual = gained(kInFields) + gained(kInPlasma) + gained(kInIonization) + beams_gain +
                    others_left - result.entered;
  result.driver = first_(kInFields) + first_(kInPlasma) + std::abs(gained(kFromAntennas)) +
                  std::abs(gained(kFromExternalFields)) + gained(kFromNewPlasma) +
                  std::max(-beams_gain, kLeastBeamShare * first_(kInBeams));
  return result;
}

EnergyBudget::Balance EnergyBudget::audit(const RunView& run, Warnings& warnings) {
  measure(run);
  if (first_step_ < 0) return {};
  Balance result = balance();
  // A pulse that has yet to pass its plane counts in full.
  result.driver += std::max(energy_to_come(run), 0.0);

  if (std::abs(result.share()) > std::abs(worst_share_)) {
    worst_share_ = result.share();
    worst_step_ = audited_step(run);
  }
  if (std::abs(result.share()) <= kTolerance) return result;
  const char* cause = run.deck.frame.moves()
                          ? "frame.gamma is too high, or cells, the step or particles are too "
                            "coarse; lower it or refine them, and compare"
                          : "Cells, the step or particles are too coarse; refine them and compare";
  if (result.returned > std::abs(result.residual) / 2) {
    cause = "It came in through the open wall; raise grid.r_max";
  } else if (result.residual > 0 && !run.deck.frame.moves() &&
             first_(kInPlasma) + gained(kFromNewPlasma) > result.driver / 2) {
    cause = "The grid may be heating the plasma; use finer cells, more particles or shape = 3";
  } else if (std::ranges::any_of(run.deck.species,
                                 [](const Species& s) { return s.ballistic_until.has_value(); })) {
    cause =
        "A bunch pays for no change of the fields before its bunch.plane, which counts here. If "
        "the residual also grows past the plane, refine cells, step and particles";
  }
  warnings.raise(
      "energy is not conserved",
      fmt::format(": at step {} ({}) the run has {} {:.3g} J, or {:.3g}% of the "
                  "driver's energy, and the limit is {:g}%. {}",
                  audited_step(run), time_text(run), result.residual > 0 ? "gained" : "lost",
                  std::abs(result.residual) * run.deck.units.energy(),
                  100 * std::abs(result.share()), 100 * kTolerance, cause));
  return result;
}

void EnergyBudget::sample(const RunView& run, Warnings& warnings) {
  audit(run, warnings);
  most_through_side_ = std::max(most_through_side_, through_side());
}

Figures EnergyBudget::history_columns(const RunView& run, Warnings& warnings) {
  const Balance result = audit(run, warnings);
  const double joules = first_step_ < 0 ? NAN : run.deck.units.energy();
  return {{"energy_held_J", result.held * joules},
          {"energy_entered_J", result.entered * joules},
          {"energy_left_J", result.left * joules},
          {"energy_residual_J", result.residual * joules},
          {"energy_residual", first_step_ < 0 ? NAN : result.share()}};
}

void EnergyBudget::summarise(const RunView& run, Json& summary) {
  Warnings unheard([](const std::string&) {});
  const Balance result = audit(run, unheard);
  const double joules = run.deck.units.energy();
  summary["energy_residual"] = first_step_ < 0 ? Json() : Json(worst_share_);
  if (first_step_ < 0) return;
  Json budget{{"first_step", first_step_}, {"worst_step", worst_step_}, {"tolerance", kTolerance}};
  budget.update(to_json({{"driver_J", result.driver * joules},
                         {"fields_J", now_(kInFields) * joules},
                         {"particles_J", (now_(kInPlasma) + now_(kInBeams)) * joules},
                         {"ionization_J", now_(kInIonization) * joules},
                         {"entered_J", result.entered * joules},
                         {"left_J", result.left * joules},
                         {"left_through_side_J", (through_side() + result.returned) * joules},
                         {"residual_J", result.residual * joules}}));
  summary["energy_budget"] = budget;
}

Bytes EnergyBudget::save(const RunView& run) {
  // A restart has no J until its first step, so it could not measure this one.
  measure(run);
  return pack();
}

Bytes EnergyBudget::pack() const {
  Bytes bytes;
  append(bytes, std::array{first_step_, measured_step_, worst_step_});
  append(bytes, std::array{most_through_side_, worst_share_});
  append(bytes, std::array{first_, now_});
  return bytes;
}

void EnergyBudget::restore(const RunView& run, const std::optional<Section>& saved) {
  if (!saved) {
    measure(run);
    return;
  }
  ByteReader reader(saved->bytes);
  unpack(reader);
  std::copy_n(now_.terms.begin(), kEnergyFlows, earlier_.terms.begin());
}

void EnergyBudget::unpack(ByteReader& reader) {
  for (std::int64_t* step : {&first_step_, &measured_step_, &worst_step_}) reader.read(step, 1);
  for (double* value : {&most_through_side_, &worst_share_}) reader.read(value, 1);
  for (EnergyAccount* account : {&first_, &now_}) reader.read(account, 1);
}

}  // namespace dualwake
