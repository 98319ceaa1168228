#include "core/deck/deck.hpp"

#include <fmt/format.h>

#include <cctype>
#include <numeric>

#include "core/support/text.hpp"

namespace dualwake {

std::string Deck::message(const std::string& key, const std::string& text) const {
  for (std::string part = key; !part.empty();) {
    const auto origin = origins.find(part);
    if (origin != origins.end() && origin->second != file) {
      return fmt::format("{}: {}: {}", origin->second, key, text);
    }
    const auto dot = part.rfind('.');
    part.resize(dot == std::string::npos ? 0 : dot);
  }
  return fmt::format("{}: {}: {}", file, key, text);
}

double centroid_of(const std::vector<InitialParticle>& particles) {
  double total = 0;
  double moment = 0;
  for (const auto& particle : particles) {
    total += particle.weight;
    moment += particle.weight * particle.position[2];
  }
  return moment / total;
}

std::vector<int> Species::ionizable_states() const {
  std::vector<int> states(ionizes() ? element->atomic_number() - charge_state() : 0);
  std::iota(states.begin(), states.end(), charge_state());
  return states;
}

std::string stored_name(const std::string& name) {
  std::string stored = name;
  std::ranges::replace(stored, '/', '_');
  return stored == "." || stored == ".." ? "_" + stored : stored;
}

std::string charge_record_name(const std::string& species) {
  std::string name = "rho_" + species;
  std::ranges::replace_if(
      name, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '_');
  return name;
}

std::string reading_text(const Reading& reading) {
  std::string text =
      fmt::format("Read       {}: {}\n", reading.key, replace_all(trim(reading.source), "\n", " "));
  for (const auto& [subject, finding] : reading.facts) {
    text += fmt::format("             {}: {}\n", subject, finding);
  }
  return text;
}

}  // namespace dualwake
