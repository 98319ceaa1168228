#include "tools/cli/arguments.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <iostream>

#include "core/support/errors.hpp"
#include "core/support/spelling.hpp"
#include "core/support/text.hpp"

namespace dualwake {

namespace po = boost::program_options;

DeckCommandLine::DeckCommandLine(std::string usage, std::string examples, DeckArgument argument)
    : usage_(std::move(usage)),
      examples_(std::move(examples)),
      takes_deck_(argument == DeckArgument::kRequired) {
  add()("help,h", "show this help");
  add()("set", po::value(&overrides)->value_name("KEY=VALUE"),
        takes_deck_ ? "override a key of the deck; may be repeated"
                    : "give a key of the deck; may be repeated");
}

void DeckCommandLine::add_output_options() {
  add()("output,o", po::value(&directory)->value_name("DIR"),
        "the folder for the results [runs/DECK]");
  add()("force", po::bool_switch(&force), "replace the results that DIR already holds");
}

void DeckCommandLine::add_device_option(Device& device) {
  const auto choose = [&device](const std::string& text) { device = Device::parse(text); };
  add()("device", po::value<std::string>()->value_name("NAME")->notifier(choose),
        "cpu, gpu, or gpu:N for one of several [cpu]");
}

bool DeckCommandLine::parse(const Arguments& arguments, bool speak) {
  po::options_description all;
  all.add(options_);
  po::positional_options_description positional;
  if (takes_deck_) {
    all.add_options()("deck", po::value(&deck));
    positional.add("deck", 1);
  }
  po::variables_map values;
  try {
    // No abbreviations: a later option could make one ambiguous.
    const int style =
        po::command_line_style::default_style ^ po::command_line_style::allow_guessing;
    po::store(
        po::command_line_parser(arguments).options(all).positional(positional).style(style).run(),
        values);
    po::notify(values);
  } catch (const po::unknown_option& error) {
    std::vector<std::string> names;
    for (const auto& option : options_.options()) names.push_back("--" + option->long_name());
    throw InputError(error.what() + suggestion(error.get_option_name(), names));
  } catch (const po::too_many_positional_options_error&) {
    throw InputError(
        fmt::format("expected {}; a value with a space needs quotes, as in --set 'time.end=50 um'",
                    takes_deck_ ? "one deck" : "only --set KEY=VALUE"));
  } catch (const po::error& error) {
    throw InputError(error.what());
  }
  if (values.count("help") > 0) {
    if (speak)
      std::cout << "Usage: " << usage_ << "\n\n" << options_ << "\nExamples:\n" << examples_;
    return false;
  }
  if (!takes_deck_) return true;
  if (deck.empty()) throw InputError("no deck was given\nUsage: " + usage_);
  if (directory.empty())
    directory = std::filesystem::path("runs") / std::filesystem::path(deck).stem();
  return true;
}

void require_range(const std::string& option, long value, long low, long high) {
  if (value < low || value > high) {
    throw InputError(
        fmt::format("{} {} is outside the limits, {} to {}", option, value, low, high));
  }
}

}  // namespace dualwake
