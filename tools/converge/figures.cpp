#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "tools/converge/estimate.hpp"
#include "tools/converge/study.hpp"

namespace dualwake {

double figure_of(const Json& summary, const std::string& beam, const std::string& figure) {
  if (summary.at("status") != "done" || !summary.at("beams").contains(beam)) return kNoFigure;
  const Json value = summary["beams"][beam].value(figure, Json());
  return value.is_number() ? value.get<double>() : kNoFigure;
}

std::vector<double> figure_by_run(const std::vector<Json>& summaries, const std::string& beam,
                                  const std::string& figure) {
  std::vector<double> values;
  values.reserve(summaries.size());
  for (const Json& summary : summaries) values.push_back(figure_of(summary, beam, figure));
  return values;
}

double scale_of(const Json& summary, const std::string& beam, const std::string& full_name) {
  const std::string part = full_name.starts_with("top_") ? "top_" : "";
  const std::string figure = full_name.substr(part.size());
  const auto size = [&](const std::string& name) {
    return std::fmax(0.0, std::abs(figure_of(summary, beam, part + name)));
  };
  // The last terms are above the rounding in the spreads of a single particle.
  double kin = 0;
  if (figure.starts_with("work_")) {
    kin = std::max(0.1 * (size("work_lwfa_MeV") + size("work_dla_MeV")),
                   1e-3 * size("mean_energy_MeV"));
  } else if (figure == "rms_energy_MeV") {
    kin = 1e-4 * size("mean_energy_MeV");
  } else if (figure.ends_with("_mrad")) {
    kin = std::max(0.1 * (size("rms_theta_x_mrad") + size("rms_theta_y_mrad")), 0.01);
  } else if (figure.starts_with("mean_") && figure.ends_with("_um")) {
    kin = std::max(size("rms" + figure.substr(4)), 1e-3);
  } else if (figure.ends_with("_um")) {
    kin = 1e-3;
  }
  return std::max(size(figure), kin);
}

bool can_be_negative(const std::string& figure) {
  return figure.find("work_") != std::string::npos ||
         (figure.starts_with("mean_") && figure.ends_with("_um"));
}

bool is_too_small(const Deck& deck, const Json& summary, const std::string& beam) {
  const auto species = std::ranges::find(deck.species, beam, &Species::name);
  const bool listed = species != deck.species.end() && !species->particles.empty();
  return figure_of(summary, beam, "macroparticles") < (listed ? 1 : kFewestMacroparticles);
}

}  // namespace dualwake
