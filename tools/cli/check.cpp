#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "core/parse/read_deck.hpp"
#include "diagnostics/folder/writing.hpp"
#include "diagnostics/recorder.hpp"
#include "tools/cli/check_figures.hpp"
#include "tools/cli/commands.hpp"
#include "tools/model/model.hpp"
#include "tools/run/forecast.hpp"
#include "tools/run/progress.hpp"
#include "tools/scan/points.hpp"

namespace dualwake {
namespace {

void print_frame(const Json& frame) {
  const auto of = [&](const char* key) { return frame[key].get<double>(); };
  const auto remark = frame["remark"].get<std::string>();
  if (of("gamma") > 1) {
    fmt::print(
        "Frame      gamma = {:g}: {:.0f} steps of c dt / dz = {:.4g}, about {:.3g} times as fast "
        "as the laboratory\n{:11}a layer of plasma every {:.3g} um; the instability grows by "
        "e^{:.2g} "
        "at most\n",
        of("gamma"), of("steps"), of("courant"), of("saving"), "", of("layer_spacing_um"),
        of("cherenkov_exponent"));
  } else if (!remark.empty()) {
    fmt::print("Frame      gamma = 1, the laboratory\n");
  }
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
  fmt::print(
      "Size       up to {:.0f} particles to push, {} of memory; on a GPU also {} of its own\n",
      of("particles"), byte_text(of("memory_bytes")), byte_text(of("gpu_memory_bytes")));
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
  const Json report = check_figures(setup, ranks);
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
