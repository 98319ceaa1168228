#pragma once

// The study as a command, convergence.json, whose format is in docs/guide/convergence.md, and the
// text that is made from it.

#include <string>
#include <vector>

#include "tools/converge/study.hpp"
#include "tools/scan/batch.hpp"

namespace dualwake {

/// All of `dualwake converge`. `request` has the deck and the options, and the study adds the
/// points. Throws InputError before anything is written, and RunError after.
ExitStatus converge_deck(const Batch& request, bool finer);

inline constexpr int kConvergenceFormat = 1;
inline constexpr const char* kConvergenceName = "convergence.json";
inline constexpr const char* kCheapestName = "cheapest.toml";
/// Of each main figure's scale, for the cheapest deck.
inline constexpr double kCheapestTolerance = 0.05;

/// From the summaries of the study's certain runs. It has limits only once all runs have ended.
Json make_report(const StudiedDeck& studied, const Study& study,
                 const std::vector<Json>& summaries);

/// The table of a study that has ended, with all that the user must know of it.
std::string report_text(const Json& report);

/// cheapest.toml, for a report that names a cheapest run.
std::string cheapest_text(const StudiedDeck& studied, const Study& study, const Json& report);

}  // namespace dualwake
