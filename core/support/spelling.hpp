#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace dualwake {

/// The candidate of which `name` may be a misspelling, with at most one slip in three letters.
/// Empty if there is none.
std::string nearest_name(std::string_view name, const std::vector<std::string>& candidates,
                         std::size_t most_slips);

/// "; did you mean 'x'?" if a candidate is near a misspelt name, then the valid names.
std::string suggestion(std::string_view name, const std::vector<std::string>& candidates);

}  // namespace dualwake
