#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "core/parse/read_deck.hpp"
#include "diagnostics/folder/writing.hpp"
#include "diagnostics/recorder.hpp"
#include "modes/plan/frame_choice.hpp"
#include "tools/cli/commands.hpp"
#include "tools/model/model.hpp"
#include "tools/run/forecast.hpp"
#include "tools/run/progress.hpp"
#include "tools/run/resolve.hpp"
#include "tools/scan/points.hpp"

namespace dualwake {
namespace {

Json describe_laser(const Pulse& pulse, const Setup& setup) {
  const Units& units = setup.deck.units;
  const double um = units.length / si::kMicron;
  const double wavelength = 2 * kPi / pulse.wavenumber;
  return to_json({{"wavelength_um", wavelength * um},
                  {"cells_per_wavelength", wavelength},
                  {"a0", pulse.a0},
                  {"peak_field_V_per_m",
                   pulse.a0 * pulse.wavenumber * pulse.major_axis() * units.electric_field()},
                  {"energy_J", pulse.energy * units.energy()},
                  {"power_TW", pulse.peak_power * units.energy() / units.time() / 1e12},
                  {"power_over_critical",
                   setup.plan.axis_density > 0 ? setup.plan.power_over_critical(pulse) : NAN},
                  {"duration_fs", pulse.duration * units.time() * 1e15},
                  {"waist_um", pulse.waist * um},
                  {"cells_per_waist", setup.plan.layout.radial().place(pulse.waist)},
                  {"rayleigh_length_um", pulse.wavenumber * square(pulse.waist) / 2 * um},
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

void print_frame(const Json& frame) {
  const auto of = [&](const char* key) { return frame[key].get<double>(); };
  const auto remark = frame["remark"].get<std::string>();
  if (of("gamma") > 1) {
    fmt::print(
        "Frame      gamma = {:g}: {:.0f} steps of c dt / dz = {:.4g}, about {:.3g} times as fast "
        "as "
        "the laboratory\n{:11}a layer of plasma every {:.3g} um; the instability grows by e^{:.2g} "
        "at most\n",
        of("gamma"), of("steps"), of("courant"), of("saving"), "", of("layer_spacing_um"),
        of("cherenkov_exponent"));
  } else if (!remark.empty()) {
    fmt::print("Frame      gamma = 1, the laboratory\n");
  }
}

Json describe(const Setup& setup, int ranks) {
  const Deck& deck = setup.deck;
  const Plan& plan = setup.plan;
  const Needs& needs = setup.needs;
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
               {"cells_per_plasma_wavelength_r", plan.layout.radial().place(plasma_wavelength)},
               {"particles", std::round(needs.particles)},
               {"memory_bytes", std::round(needs.bytes(ranks))},
               {"disk_bytes", std::round(disk_bytes(setup))},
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
  report["readings"] = Json::object();
  for (const Reading& reading : deck.readings) {
    Json& entry = report["readings"][reading.key];
    entry["source"] = reading.source;
    for (const auto& [subject, finding] : reading.facts) {
      const bool is_repeated = entry.contains(subject);
      entry[subject] =
          is_repeated ? fmt::format("{}; {}", entry[subject].get<std::string>(), finding) : finding;
    }
  }
  report["warnings"] = setup.warnings;
  return report;
}

void print_laser(const std::string& name, const Json& laser) {
  const auto of = [&](const char* key) { return laser[key].get<double>(); };
  fmt::print(
      "Laser      {}: {:.4g} um, a0 = {:.4g}, {:.4g} fs, waist {:.4g} um, Rayleigh length {:.4g} "
      "um{}\n",
      name, of("wavelength_um"), of("a0"), of("duration_fs"), of("waist_um"),
      of("rayleigh_length_um"), laser["direction"] == "-z" ? ", towards -z" : "");
  fmt::print("           energy {:.4g} J, power {:.4g} TW{}\n", of("energy_J"), of("power_TW"),
             laser["power_over_critical"].is_null()
                 ? ""
                 : fmt::format(", P/Pc = {:.3g}", of("power_over_critical")));
  fmt::print(
      "           {:.1f} cells per wavelength, {:.1f} per waist; {:.2g}% of the energy is beyond "
      "the modes\n",
      of("cells_per_wavelength"), of("cells_per_waist"), 100 * of("energy_share_beyond_modes"));
}

void print_report(const Json& report) {
  const auto of = [&](const char* key) { return report[key].get<double>(); };
  fmt::print(
      "Grid       {:.0f} x {:.0f} cells of {:.4g} um x {:.4g} um, {} modes; up to {:.0f} ranks\n",
      of("nz"), of("nr"), of("dz_um"), of("dr_um"), of("modes"), of("max_ranks"));
  if (of("dr_largest_um") > 1.001 * of("dr_um"))
    fmt::print("{:11}the rows grow to {:.4g} um\n", "", of("dr_largest_um"));
  fmt::print("Symmetry   {}: {}\n", report["symmetry"].get<std::string>(),
             report["symmetry_remark"].get<std::string>());
  fmt::print(
      "Time step  c dt / dz = {:.4g} (limit {:.4g}), dt = {:.4g} as; {:.0f} steps to c t = {:.5g} "
      "um\n",
      of("courant"), of("courant_limit"), of("dt_s") * 1e18, of("steps"), of("end_um"));
  print_frame(report["frame"]);
  if (of("electron_density_per_cm3") > 0) {
    fmt::print(
        "Plasma     {:.4g} electrons per cm^3 on the axis, fully ionized; plasma wavelength {:.4g} "
        "um\n"
        "           {:.1f} cells per plasma wavelength in z, {:.1f} in r\n",
        of("electron_density_per_cm3"), of("plasma_wavelength_um"),
        of("cells_per_plasma_wavelength_z"), of("cells_per_plasma_wavelength_r"));
  }
  if (of("peak_electron_density_per_cm3") > 1.001 * of("electron_density_per_cm3")) {
    fmt::print("{:11}{:.4g} electrons per cm^3 at the peak, off the axis\n",
               of("electron_density_per_cm3") > 0 ? "" : "Plasma",
               of("peak_electron_density_per_cm3"));
  }
  for (const auto& [name, laser] : report["lasers"].items()) print_laser(name, laser);
  for (const auto& [name, species] : report["species"].items()) {
    const auto count = species["particles"].get<double>();
    fmt::print(
        "Species    {}: {}\n", name,
        count > 0 ? fmt::format("{:.0f} particles loaded in the window", count) : "starts empty");
  }
  fmt::print("Size       up to {:.0f} particles to push, {} of memory\n", of("particles"),
             byte_text(of("memory_bytes")));
  fmt::print("Cost       about {} on one core of this machine, and {} of disk\n",
             clock_text(of("core_seconds")), byte_text(of("disk_bytes")));
}

void print_keys(Document document, bool json) {
  if (document.root().contains("model")) {
    try {
      read_model(document);
    } catch (const InputError&) {
      // Its keys have been asked for all the same.
    }
  }
  const auto& keys = keys_of_deck(document);
  Json listed = Json::object();
  for (const auto& [key, fallback] : keys) {
    const auto next = keys.lower_bound(key + ".");
    if (next != keys.end() && next->first.starts_with(key + ".")) continue;  // a table
    listed[key] = fallback.empty() ? Json() : Json(fallback);
    if (!json) fmt::print("{}{}\n", key, fallback.empty() ? "" : fmt::format("  [{}]", fallback));
  }
  if (json) fmt::print("{}", json_text(listed));
}

}  // namespace

int check_command(const Arguments& arguments, const Communicator& world) {
  DeckCommandLine line("dualwake check DECK [--set KEY=VALUE]... [--json]",
                       "  dualwake check dla.toml --set grid.nz=2400\n  dualwake check dla.toml "
                       "--ranks 64 --json\n");
  bool json = false;
  int ranks = world.size();
  line.add()("json", boost::program_options::bool_switch(&json), "print the figures as JSON");
  line.add()("ranks", boost::program_options::value(&ranks)->value_name("N"),
             "check for a run on N ranks");
  std::string table;
  bool keys = false;
  line.add()("points", boost::program_options::value(&table)->value_name("FILE"),
             "also say how a scan reads this table");
  line.add()("keys", boost::program_options::bool_switch(&keys),
             "only list the keys that the deck's tables can hold, with their defaults");
  if (!line.parse(arguments, world.is_root())) return kDone;
  require_range("--ranks", ranks, 1, 10'000'000);
  if (keys) {
    if (world.is_root()) print_keys(Document::from_file(line.deck, line.overrides), json);
    return kDone;
  }
  Setup setup = load_setup(line.deck, line.overrides, ranks);
  if (!world.is_root()) return kDone;

  // More ranks than are running may be on more nodes than this one.
  if (const auto shortage = memory_shortage(setup, world); !shortage.empty()) {
    if (ranks == world.size())
      throw InputError(shortage + ". To check the deck for a cluster, add --ranks N");
    setup.warnings.push_back(shortage);
  }
  if (const auto shortage = disk_shortage(setup, "."); !shortage.empty())
    setup.warnings.push_back(shortage);
  if (!table.empty()) {
    const ScanPoints points = read_point_table(table, line.deck, line.overrides);
    setup.deck.readings.push_back(points.readings.front());
    setup.warnings.insert(setup.warnings.end(), points.warnings.begin(), points.warnings.end());
  }
  const Json report = describe(setup, ranks);
  if (json) {
    fmt::print("{}", json_text(report));
  } else {
    print_report(report);
    for (const char* label = "Chosen"; const auto& [key, value, reason] : setup.deck.choices)
      fmt::print("{:11}{} = {}: {}\n", std::exchange(label, ""), key, value, reason);
    for (const Reading& reading : setup.deck.readings) fmt::print("{}", reading_text(reading));
  }
  std::fflush(stdout);
  for (const auto& warning : setup.warnings) print_warning(warning);
  return kDone;
}

}  // namespace dualwake
