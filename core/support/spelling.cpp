#include "core/support/spelling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/support/text.hpp"

namespace dualwake {
namespace {

/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> last = row;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const std::vector<std::size_t> before_last = std::exchange(last, row);
    row[0] = i + 1;
    for (std::size_t j = 0; j < b.size(); ++j) {
      row[j + 1] = std::min({last[j] + (a[i] == b[j] ? 0 : 1), last[j + 1] + 1, row[j] + 1});
      if (i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j]) {
        row[j + 1] = std::min(row[j + 1], before_last[j - 1] + 1);
      }
    }
  }
  return row.back();
}

/// Without the differences that are no slips of the finger.
std::string folded(std::string_view name) {
  std::string text = lower_case(excerpt(name));
  std::erase_if(text, [](char letter) { return letter == '_' || letter == '-' || letter == ' '; });
  std::ranges::replace(text, '0', 'o');
  return text;
}

}  // namespace

std::string nearest_name(std::string_view name, const std::vector<std::string>& candidates,
                         std::size_t most_slips) {
  const std::string wanted = folded(name);
  const std::size_t allowed = std::min(most_slips, wanted.size() / 3);
  std::string nearest;
  double least = HUGE_VAL;
  for (const std::string& candidate : candidates) {
    const std::string known = folded(candidate);
    const std::size_t slips = edit_distance(wanted, known);
    const bool is_swap = slips == 1 && std::ranges::is_permutation(wanted, known);
    const bool is_part =
        most_slips > 1 && std::min(wanted.size(), known.size()) >= 4 &&
        (known.starts_with(wanted) || wanted.starts_with(known) || wanted.ends_with(known));
    const double distance = static_cast<double>(slips) - (is_swap ? 0.5 : 0);
    if ((slips <= allowed || is_swap || is_part) && distance < least) {
      nearest = candidate;
      least = distance;
    }
  }
  return nearest;
}

std::string suggestion(std::string_view name, const std::vector<std::string>& candidates) {
  if (candidates.empty()) return "; none is defined";
  const std::string nearest = nearest_name(name, candidates, name.size() < 9 ? 2 : 3);
  std::string text = nearest.empty() ? "" : fmt::format("; did you mean '{}'?", nearest);
  if (candidates.size() <= 32 && (candidates.size() > 1 || nearest.empty())) {
    text += fmt::format(" (valid: {})", fmt::join(candidates, ", "));
  }
  return text;
}

}  // namespace dualwake
