// `dualwake plot` hands over to the Python package, which asks back for a deck's data with --json.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "core/support/errors.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/preview.hpp"
#include "tools/run/process.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

/// Next to the program in a build folder, or under the prefix that it was installed to.
fs::path package_folder() {
  const fs::path bin = own_program().parent_path();
  for (const fs::path& folder : {bin / "python", bin / DUALWAKE_PYTHON_FROM_BIN}) {
    if (fs::exists(folder / "dualwake" / "__main__.py")) return folder.lexically_normal();
  }
  return {};  // it may have been installed with pip
}

/// The first interpreter that has the libraries. The one on the PATH may not see Debian's.
std::string find_python() {
  const char* chosen = std::getenv("DUALWAKE_PYTHON");
  const auto candidates =
      chosen != nullptr ? Arguments{chosen} : Arguments{"python3", "/usr/bin/python3"};
  const std::string probe =
      "import sys, importlib.util as u; "
      "sys.exit(not all(map(u.find_spec, ['numpy', 'h5py', 'matplotlib', 'tomllib'])))";
  for (const std::string& python : candidates) {
    if (wait_for(start_process({python, "-c", probe}, "/dev/null")) == 0) return python;
  }
  throw InputError(fmt::format(
      "plot needs Python 3.11 or later with NumPy, h5py and Matplotlib, and {} lacks them; install "
      "them "
      "(Debian: python3-h5py python3-matplotlib), or name an interpreter in DUALWAKE_PYTHON",
      fmt::join(candidates, " or ")));
}

int print_preview(const Arguments& arguments) {
  DeckCommandLine line("dualwake plot DECK [--set KEY=VALUE]... --json",
                       "  dualwake plot dla.toml --json\n");
  line.add()("json", "print what the figure would show, and draw nothing");
  if (!line.parse(arguments)) return kDone;
  const Json preview = preview_deck(line.deck, line.overrides);
  fmt::print("{}\n", preview.dump(-1, ' ', false, Json::error_handler_t::replace));
  return kDone;
}

}  // namespace

int plot_command(const Arguments& arguments, const Communicator& /*world*/) {
  if (std::ranges::count(arguments, "--json") > 0) return print_preview(arguments);
  setenv("DUALWAKE_PROGRAM", own_program().c_str(), 1);
  const char* inherited = std::getenv("PYTHONPATH");
  if (const std::string folder = package_folder(); !folder.empty()) {
    setenv("PYTHONPATH", (inherited != nullptr ? folder + ":" + inherited : folder).c_str(), 1);
  }
  // -P keeps a folder named dualwake in the working directory from hiding the package.
  Arguments command{find_python(), "-P", "-B", "-m", "dualwake"};
  command.insert(command.end(), arguments.begin(), arguments.end());
  replace_process(command);
  throw RunError("cannot start " + command.front());
}

}  // namespace dualwake
