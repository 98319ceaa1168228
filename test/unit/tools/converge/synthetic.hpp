#pragma once

// Studies whose figures come from a formula, in place of runs.

#include <filesystem>
#include <functional>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "test/unit/scratch_folder.hpp"
#include "tools/converge/converge.hpp"

namespace dualwake {

/// A pulse of 20 cells per wavelength, a plasma and a bunch.
inline constexpr const char* kStudiedDeck = R"(
grid = { z_min = "-16 um", z_max = "0 um", r_max = "12 um", nz = 400, nr = 60, modes = 2 }
time = { steps = 3000, courant = 0.5 }
window.speed = 1
solver.coefficients = 2
output.every = 300
[laser.drive]
wavelength = "800 nm"
a0 = 0.4
waist = "4 um"
duration = "10 fs"
center = "-8 um"
focus = "-8 um"
[species.plasma]
particle = "electron"
density = "1e19 cm^-3"
per_cell = [1, 1, 4]
[species.beam]
particle = "electron"
work = true
bunch = { charge = "1 pC", energy = "9 MeV", sigma_r = "1 um", sigma_z = "1 um", z = "-9 um", count = 500 }
)";

/// A run's numerics over those of the deck.
struct Spacings {
  double dz, dt, dr;
  RunNumerics numerics;
};

inline Json beam_summary_of(double figure, double macroparticles = 500) {
  const Json mean = macroparticles > 0 ? Json(figure) : Json();
  return {{"status", "done"},
          {"beams",
           {{"beam",
             {{"charge_pC", macroparticles > 0 ? figure : 0.0},
              {"macroparticles", macroparticles},
              {"mean_energy_MeV", mean},
              {"max_energy_MeV", mean},
              {"rms_energy_MeV", mean},
              {"rms_theta_x_mrad", mean},
              {"rms_theta_y_mrad", mean},
              {"work_lwfa_MeV", nullptr},
              {"work_dla_MeV", nullptr}}}}}};
}

class SyntheticStudy {
 public:
  explicit SyntheticStudy(const std::vector<std::string>& overrides = {})
      : studied(deck_file(), overrides) {}

  [[nodiscard]] Spacings spacings(std::size_t run) const {
    const RunNumerics& own = study.runs[run].numerics;
    const RunNumerics deck = studied.as_given();
    return {1.0 * deck.nz / own.nz,
            static_cast<double>(deck.steps) / static_cast<double>(own.steps),
            1.0 * deck.nr / own.nr, own};
  }

  /// Goes through the rounds, and returns the report.
  Json run(const std::function<Json(const Spacings&)>& summary_of, bool finer = false) {
    std::vector<Json> summaries;
    for (rounds = 0; rounds == 0 || (!study.is_final() && rounds < 9); ++rounds) {
      study = plan_study(studied, finer, [&](std::size_t i) {
        return i < summaries.size() ? summaries[i] : Json{{"status", "pending"}};
      });
      while (summaries.size() < study.certain)
        summaries.push_back(summary_of(spacings(summaries.size())));
    }
    return make_report(studied, study, summaries);
  }

 private:
  [[nodiscard]] std::filesystem::path deck_file() const {
    folder_.write("deck.toml", kStudiedDeck);
    return folder_.path / "deck.toml";
  }

  ScratchFolder folder_;

 public:
  StudiedDeck studied;
  Study study;
  int rounds = 0;
};

}  // namespace dualwake
