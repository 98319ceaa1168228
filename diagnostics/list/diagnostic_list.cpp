#include "diagnostics/beam_summary.hpp"
#include "diagnostics/boosted/instability_watch.hpp"
#include "diagnostics/boosted/lab_energy_budget.hpp"
#include "diagnostics/boosted/lab_history.hpp"
#include "diagnostics/boosted/lab_radiation.hpp"
#include "diagnostics/boosted/lab_snapshots.hpp"
#include "diagnostics/boosted/lab_tracks.hpp"
#include "diagnostics/common/diagnostic.hpp"
#include "diagnostics/energy_budget.hpp"
#include "diagnostics/histograms.hpp"
#include "diagnostics/history.hpp"
#include "diagnostics/openpmd/openpmd.hpp"
#include "diagnostics/radiation.hpp"
#include "diagnostics/tracks.hpp"

namespace dualwake {

void list_diagnostics(const Deck& deck, Diagnostics& list) {
  if (deck.frame.moves()) {
    list.push_back(std::make_unique<LabEnergyBudget>());
    auto history = std::make_unique<LabHistory>(list);
    auto snapshots = std::make_unique<LabSnapshots>(*history);
    list.push_back(std::move(history));
    list.push_back(std::move(snapshots));
    list.push_back(std::make_unique<LabTracks>(deck));
    list.push_back(std::make_unique<LabRadiation>(deck));
    list.push_back(std::make_unique<InstabilityWatch>());
    return;
  }
  list.push_back(std::make_unique<BeamSummary>());
  list.push_back(std::make_unique<Tracks>(deck));
  list.push_back(std::make_unique<Radiation>(deck));
  list.push_back(std::make_unique<EnergyBudget>());
  // Those above have sampled a step by the time that the history asks for their columns.
  list.push_back(std::make_unique<History>(list));
  list.push_back(std::make_unique<Histograms>());
  list.push_back(std::make_unique<OpenPmdOutput>());
}

}  // namespace dualwake
