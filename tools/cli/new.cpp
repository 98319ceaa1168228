#include <fmt/format.h>

#include "tools/cli/commands.hpp"
#include "tools/new/rules.hpp"
#include "tools/run/setup.hpp"

namespace dualwake {

int new_command(const Arguments& arguments, const Communicator& /*world*/) {
  DeckCommandLine line(
      "dualwake new [--set KEY=VALUE]... > DECK",
      "  dualwake new --set laser.drive.wavelength=800nm --set laser.drive.power=10TW \\\n"
      "    --set laser.drive.duration=25fs --set laser.drive.spot_fwhm=7um \\\n"
      "    --set gas.jet.mix.He=0.99 --set gas.jet.mix.N2=0.01 \\\n"
      "    --set gas.jet.electron_density=1e19/cc --set gas.jet.length=0.5mm > jet.toml\n",
      DeckArgument::kNone);
  if (!line.parse(arguments)) return kDone;
  const std::string text = new_deck(line.overrides);
  // With the assignments again, a message names the one that is to blame.
  Document document(text, "new", line.overrides);
  const Setup setup = load_setup(document, 1);
  fmt::print("{}", text);
  std::fflush(stdout);
  for (const auto& warning : setup.warnings) print_warning(warning);
  return kDone;
}

}  // namespace dualwake
