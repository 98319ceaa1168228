#include "tools/cli/check_figures.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "diagnostics/recorder.hpp"
#include "modes/fields/rows.hpp"
#include "planning/frame/frame_choice.hpp"
#include "tools/run/disk_forecast.hpp"
#include "tools/run/forecast.hpp"

namespace dualwake {
namespace {

Json describe_laser(const Pulse& pulse, const Setup& setup) {
  const Units& units = setup.deck.units;
  const double um = units.length / si::kMicron;
  const double wavelength = wavelength_of(pulse);
  return to_json({{"wavelength_um", wavelength * um},
                  {"cells_per_wavelength", wavelength},
                  {"a0", pulse.a0},
                  {"peak_field_V_per_m",
                   pulse.a0 * pulse.wavenumber * pulse.major_axis() * units.electric_field()},
                  {"energy_J", pulse.energy * units.energy()},
                  {"power_TW", pulse.peak_power * units.energy() / units.time() / 1e12},
                  {"power_over_critical",
                   setup.plan.axis_density > 0 ? power_ratio(pulse, setup.plan.axis_density) : NAN},
                  {"duration_fs", pulse.duration * units.time() * 1e15},
                  {"waist_um", pulse.waist * um},
                  {"cells_per_waist", row_at(setup.plan.layout.radial(), pulse.waist)},
                  {"rayleigh_length_um", rayleigh_length(pulse) * um},
                  {"energy_share_beyond_modes", pulse.share_beyond(setup.deck.grid.modes)}});
}

std::string symmetry_remark(const Plan& plan) {
  if (!plan.layout.harmonics().mirrored()) return plan.why_no_mirror;
  const auto [x, y] = plan.layout.harmonics().mirror();
  return fmt::format("its plane is at {:.6g} degrees from x; nothing can hose across it",
                     std::atan2(y, x) * 180 / kPi + 0.0);
}

Json describe_frame(const Setup& setup) {
  const Plan& plan = setup.plan;
  Json frame{{"gamma", computed_deck(setup.deck, plan).frame.gamma()},
             {"steps", computed_plan(plan).steps},
             {"courant", computed_plan(plan).dt},
             {"saving", frame_saving(setup.deck, plan)},
             {"remark", plan.why_this_frame}};
  if (!plan.boosted) return frame;
  frame["layer_spacing_um"] =
      plan.boosted->deck.frame.contraction() * setup.deck.units.length / si::kMicron;
  frame["dopant_layers"] = plan.boosted->dopant_layers;
  frame["plasma_layers"] = plan.boosted->plasma_layers;
  frame["cherenkov_exponent"] = plan.boosted->cherenkov_exponent;
  return frame;
}

Json describe_readings(const std::vector<Reading>& readings) {
  Json all = Json::object();
  for (const Reading& reading : readings) {
    Json& entry = all[reading.key];
    entry["source"] = reading.source;
    for (const auto& [subject, finding] : reading.facts) {
      const bool is_repeated = entry.contains(subject);
      entry[subject] =
          is_repeated ? fmt::format("{}; {}", entry[subject].get<std::string>(), finding) : finding;
    }
  }
  return all;
}

}  // namespace

Json check_figures(const Setup& setup, int ranks) {
  const Deck& deck = setup.deck;
  const Plan& plan = setup.plan;
  const Units& units = deck.units;
  const double um = units.length / si::kMicron;
  const double per_cm3 = units.density() * 1e-6;
  const double plasma_wavelength = 2 * kPi / std::sqrt(plan.axis_density);
  Json report{
      {"format", kOutputFormat}, {"nz", deck.grid.nz},
      {"nr", deck.grid.nr},      {"modes", deck.grid.modes},
      {"steps", plan.steps},     {"max_ranks", computed_plan(plan).layout.columns(0).size()}};
  report["symmetry"] = symmetry_name(plan);
  report["symmetry_remark"] = symmetry_remark(plan);
  report.update(
      to_json({{"dz_um", um},
               {"dr_um", plan.layout.radial().height_at_axis() * um},
               {"dr_largest_um", plan.layout.radial().largest_height() * um},
               {"courant", plan.dt},
               {"courant_limit", plan.dt_limit},
               {"dt_s", plan.dt * units.time()},
               {"dt_limit_s", plan.dt_limit * units.time()},
               {"end_um", plan.time(plan.steps) * um},
               {"electron_density_per_cm3", plan.axis_density * per_cm3},
               {"peak_electron_density_per_cm3", plan.electron_density * per_cm3},
               {"plasma_wavelength_um", plasma_wavelength * um},
               {"cells_per_plasma_wavelength_z", plasma_wavelength},
               {"cells_per_plasma_wavelength_r", row_at(plan.layout.radial(), plasma_wavelength)},
               {"particles", std::round(setup.memory.particles)},
               {"memory_bytes", std::round(setup.memory.bytes(ranks))},
               {"gpu_memory_bytes", std::round(forecast_gpu_bytes(deck, plan))},
               {"disk_bytes", std::round(forecast_disk(setup).kept_bytes)},
               {"core_seconds", CostCurve(deck, plan, measure_rates(setup)).total()}}));
  report["axis_inertia"] = plan.layout.radial().has_inertia();
  report["frame"] = describe_frame(setup);
  report["lasers"] = Json::object();
  for (std::size_t i = 0; i < deck.lasers.size(); ++i) {
    Json& laser = report["lasers"][deck.lasers[i].name] = describe_laser(plan.pulses[i], setup);
    laser["direction"] = deck.lasers[i].direction > 0 ? "+z" : "-z";
  }
  report["species"] = Json::object();
  for (std::size_t i = 0; i < deck.species.size(); ++i) {
    report["species"][deck.species[i].name] =
        to_json({{"particles", std::round(plan.surveys[i].most_particles)},
                 {"axis_density_per_cm3", plan.surveys[i].axis_density * per_cm3},
                 {"peak_density_per_cm3", plan.surveys[i].peak_density * per_cm3}});
  }
  report["choices"] = to_json(deck.choices);
  report["readings"] = describe_readings(deck.readings);
  report["warnings"] = setup.warnings;
  return report;
}

}  // namespace dualwake
