#include <fmt/format.h>

#include "core/input/text/text_table.hpp"
#include "core/parse/read_deck.hpp"
#include "tools/scan/points.hpp"

namespace dualwake {

ScanPoints read_point_table(const std::filesystem::path& table, const std::filesystem::path& deck,
                            const std::vector<std::string>& overrides) {
  Document document = Document::from_file(deck, overrides);
  std::vector<std::string> deck_keys;
  for (const auto& [key, fallback] : keys_of_deck(document)) deck_keys.push_back(key);
  ScanPoints points = read_table_file(
      table, [&](const std::string& text) { return parse_point_table(text, deck_keys); });
  points.readings.front().source = table.string();
  for (std::string& warning : points.warnings)
    warning = fmt::format("{}: {}", table.string(), warning);
  return points;
}

}  // namespace dualwake
