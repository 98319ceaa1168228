#pragma once

// What a study needs to know of the beam figures in its runs' summaries.

#include <array>
#include <string>
#include <vector>

#include "core/deck/deck.hpp"
#include "diagnostics/outputs/beam_summary.hpp"

namespace dualwake {

/// Those that settle the modes, and that the cheapest deck must get right.
inline constexpr std::array kMainFigures{"charge_pC",    "mean_energy_MeV",  "work_lwfa_MeV",
                                         "work_dla_MeV", "rms_theta_x_mrad", "rms_theta_y_mrad"};

/// NaN unless the run is done and the figure defined.
double figure_of(const Json& summary, const std::string& beam, const std::string& figure);
std::vector<double> figure_by_run(const std::vector<Json>& summaries, const std::string& beam,
                                  const std::string& figure);

/// The size against which a figure's errors count: its own, unless it is small beside its kin, as
/// W_DLA is without a laser.
double scale_of(const Json& summary, const std::string& beam, const std::string& full_name);

bool can_be_negative(const std::string& figure);

/// Particles that a deck gives one by one are no sample, however few they are.
bool is_too_small(const Deck& deck, const Json& summary, const std::string& beam);

}  // namespace dualwake
