#include "diagnostics/beam_summary.hpp"

#include <nlohmann/json.hpp>

namespace dualwake {

void BeamSummary::summarise(const RunView& run, Json& summary) {
  Json& beams = summary["beams"] = Json::object();
  for (int s = 0; s < std::ssize(run.deck.species); ++s) {
    const Species& species = run.deck.species[s];
    if (std::ranges::count(run.deck.output.species, s) == 0 && !species.radiation) continue;
    beams[species.name] = to_json(measure_beam(run, s).figures);
    beams[species.name].update(to_json(measure_top_tenth(run, s)));
  }
  if (run.deck.grid.modes > 2 && std::ranges::any_of(run.deck.species, &Species::work))
    summary["remarks"]["work_m2"] = kHigherWorksRemark;
}

}  // namespace dualwake
