#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/deck/formula_syntax.hpp"
#include "core/parse/sections.hpp"

namespace dualwake {
namespace {

struct SampledRange {
  double low = INFINITY, high = -INFINITY;
  bool has_gaps = false;

  void add(double value) {
    has_gaps = has_gaps || !std::isfinite(value);
    if (!std::isfinite(value)) return;
    low = std::min(low, value + 0.0);
    high = std::max(high, value + 0.0);
  }

  [[nodiscard]] std::string text(const std::string& unit) const {
    if (low > high) return "nowhere finite";
    const std::string span = low == high ? fmt::format("{:.4g}{} everywhere", low, unit)
                                         : fmt::format("{:.4g} to {:.4g}{}", low, high, unit);
    return span + (has_gaps ? ", but not finite in places" : "");
  }
};

}  // namespace

void examine_formula(const Value& value, Formula::Variables variables, const std::string& unit,
                     const Deck& deck) {
  constexpr int kSlices = 400;
  constexpr int kRings = 8;
  const std::string text = value.text();
  const Formula formula(text, variables);
  for (const std::string& doubt : formula_doubts(text)) value.warn(doubt);

  const Grid& grid = deck.grid;
  // The step is not yet settled, but it is under a cell.
  const double duration =
      deck.time.end.value_or(static_cast<double>(deck.time.steps) * deck.time.dt.value_or(1));
  const double travel = grid.window_speed * std::max(0.0, duration - grid.window_start);
  const double z_first = deck.units.z_min / si::kMicron;
  const double length = (grid.nz + travel) * deck.units.length / si::kMicron;
  const double r_max = grid.r_max() * deck.units.length / si::kMicron;
  SampledRange everywhere;
  SampledRange on_axis;
  double integral = 0;
  for (int i = 0; i < kSlices; ++i) {
    const double z = z_first + (i + 0.5) * length / kSlices;
    // Like the particles, the sample keeps just off the axis.
    const double axial = formula(1e-9 * r_max, 0, z);
    on_axis.add(std::abs(axial) < 1e-300 ? 0 : axial);
    integral += axial * length / kSlices;
    for (int j = 0; j <= kRings; ++j) {
      const double r = r_max * j / kRings;
      for (const auto& [x, y] : {std::pair{r, 0.0}, {-r, 0}, {0, r}, {0, -r}})
        everywhere.add(formula(x, y, z));
    }
  }

  std::vector<std::string> used;
  for (const char* name : {"x", "y", "z", "r"}) {
    if (formula.uses(name)) used.emplace_back(name);
  }
  Facts facts{
      {"variables", used.empty() ? "none" : fmt::format("{}, in um", fmt::join(used, ", "))},
      {"values", fmt::format("{}, sampled over z = {:.6g} to {:.6g} um and r = 0 to {:.4g} um",
                             everywhere.text(unit), z_first, z_first + length, r_max)}};
  if (variables == Formula::Variables::kZR) {
    facts.emplace_back("on the axis", fmt::format("{}, with an integral over z of about {:.3g} um",
                                                  on_axis.text(unit), integral));
  }
  for (auto& convention : formula_conventions(text)) facts.push_back(std::move(convention));
  value.understood(std::move(facts));
}

}  // namespace dualwake
