#include "core/deck/reading.hpp"

#include <fmt/format.h>

#include "core/support/text.hpp"

namespace dualwake {

std::string reading_text(const Reading& reading) {
  std::string text =
      fmt::format("Read       {}: {}\n", reading.key, replace_all(trim(reading.source), "\n", " "));
  for (const auto& [subject, finding] : reading.facts) {
    text += fmt::format("             {}: {}\n", subject, finding);
  }
  return text;
}

}  // namespace dualwake
