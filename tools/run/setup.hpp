#pragma once

#include <string>
#include <vector>

#include "core/parse/document.hpp"
#include "diagnostics/checkpoint/checkpoint.hpp"
#include "gpu/device_choice.hpp"
#include "planning/forecast/memory.hpp"

namespace dualwake {

/// A deck that has been read and planned.
struct Setup {
  Deck deck;
  Plan plan;
  MemoryForecast memory;
  Physics physics;
  Device device;
  std::string resolved;  ///< the text of deck.toml
  std::vector<std::string> warnings;
};

/// A deck with its overrides and defaults, for deck.toml.
std::string resolved_text(const Document& document);

/// Throws InputError.
Setup load_setup(const std::string& path, const std::vector<std::string>& overrides, int ranks);
/// `stored` is the physics of the run that is restarted, if one is.
Setup load_setup(Document& document, int ranks, const Physics& stored = {});

/// By key, each with `value` and `reason`.
Json to_json(const std::vector<Choice>& choices);

/// Says why the run does not fit on nodes like this one; empty if it does.
std::string memory_shortage(const Setup& setup, const Communicator& world);

void print_warning(const std::string& text);

}  // namespace dualwake
