// What the user must give before `new` can choose the rest.

#include <fmt/format.h>

#include <algorithm>

#include "core/support/errors.hpp"
#include "tools/new/experiment.hpp"

namespace dualwake {
namespace {

struct Essential {
  std::vector<std::string> keys;  ///< any of which will do
  std::string_view example, meaning;
};

void list_missing(const DraftDeck& draft, const std::string& kind, const std::string& name,
                  const std::vector<Essential>& essentials, std::string& list) {
  for (const auto& [keys, example, meaning] : essentials) {
    const auto is_given = [&](const std::string& key) { return draft.has({kind, name, key}); };
    if (std::ranges::any_of(keys, is_given)) continue;
    const std::string option = fmt::format("--set {}.{}.{}={}", kind, name, keys.front(), example);
    list += fmt::format("\n  {:42} {}", option, meaning);
  }
}

/// A misspelt key looks like a missing one, so the readers' word on it is worth adding.
std::string unknown_keys(const DraftDeck& draft) {
  Document document = draft.given();
  try {
    read_on_any_grid(draft, document);
  } catch (const InputError&) {
    // The document has kept the faults.
  }
  std::string list;
  for (const std::string& error : document.errors) {
    if (error.find(": unknown ") != std::string::npos ||
        error.find(": expected a table") != std::string::npos)
      list += "\n" + error;
  }
  return list;
}

}  // namespace

void require_essentials(const DraftDeck& draft) {
  std::vector<std::string> lasers = draft.names_in({"laser"});
  std::vector<std::string> gases = draft.names_in({"gas"});
  if (lasers.empty()) lasers.emplace_back("drive");
  if (gases.empty() && draft.names_with("species", "density").empty()) gases.emplace_back("jet");
  const std::string& laser = lasers.front();
  const bool is_a_table = draft.has({"laser", laser}) && draft.find({"laser", laser})->is_table();
  if (is_a_table && lasers.size() > 1) {
    throw InputError(fmt::format(
        "`new` sets up one laser, not laser.{} and laser.{}; add the second to its deck", laser,
        lasers[1]));
  }
  const toml::node* direction = draft.find({"laser", laser, "direction"});
  if (draft.has({"laser", laser, "plane"}) ||
      (direction != nullptr && direction->value_or("") != std::string("+z"))) {
    throw InputError(
        fmt::format("`new` places a pulse that runs towards +z; set laser.{0}.plane or "
                    "laser.{0}.direction in its deck",
                    laser));
  }

  std::string list;
  list_missing(
      draft, "laser", is_a_table ? laser : "drive",
      {{{"wavelength", "file"}, "800nm", "in vacuum"},
       {{"power", "energy", "a0", "file"}, "10TW", "at the peak; or energy, or a0"},
       {{"duration", "file"}, "30fs", "FWHM of the intensity"},
       {{"spot_fwhm", "waist", "file"}, "9um", "FWHM of the intensity in focus; or waist"}},
      list);
  for (const std::string& gas : gases) {
    if (draft.has({"gas", gas}) && !draft.find({"gas", gas})->is_table()) continue;
    list_missing(draft, "gas", gas,
                 {{{"mix"}, "He", "or shares of the molecules: mix.He=0.99 and mix.N2=0.01"},
                  {{"electron_density"}, "1e19/cc", "of the outer shells"},
                  {{"length", "profile"}, "1mm", "with its ramps; or profile"}},
                 list);
  }
  if (list.empty() && !has_ends(draft) && !draft.has({"time", "end"}))
    list = fmt::format("\n  {:42} {}", "--set time.end=1mm", "since the plasma has no known end");
  if (!list.empty())
    throw InputError(fmt::format("these values are missing; those shown are examples{}{}", list,
                                 unknown_keys(draft)));
}

}  // namespace dualwake
