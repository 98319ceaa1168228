#pragma once

#include <boost/program_options.hpp>
#include <optional>
#include <string>
#include <vector>

#include "gpu/device_choice.hpp"
#include "tools/process/exit_status.hpp"

namespace dualwake {

using Arguments = std::vector<std::string>;

enum class DeckArgument { kRequired, kNone };

/// The options of a command that takes a deck and overrides of it.
class DeckCommandLine {
 public:
  DeckCommandLine(std::string usage, std::string examples,
                  DeckArgument argument = DeckArgument::kRequired);

  boost::program_options::options_description_easy_init add() { return options_.add_options(); }
  /// Adds -o and --force.
  void add_output_options();
  /// Adds --device. `device` must outlive the parsing.
  void add_device_option(Device& device);

  /// Returns false if help was asked for, which it prints if `speak`. Throws InputError.
  bool parse(const Arguments& arguments, bool speak = true);

  std::string deck;
  std::vector<std::string> overrides;
  std::string directory;  ///< runs/ and the deck's name, unless given
  bool force = false;

 private:
  std::string usage_, examples_;
  bool takes_deck_;
  boost::program_options::options_description options_{"Options", 100};
};

/// Throws InputError unless low <= value <= high.
void require_range(const std::string& option, long value, long low, long high);

}  // namespace dualwake
