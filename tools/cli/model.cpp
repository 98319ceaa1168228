#include <omp.h>

#include "core/parallel/cores.hpp"
#include "tools/cli/commands.hpp"
#include "tools/model/model.hpp"

namespace dualwake {

int model_command(const Arguments& arguments, const Communicator& /*world*/) {
  DeckCommandLine line(
      "dualwake model DECK [-o DIR] [--set KEY=VALUE]...",
      "  dualwake model model.toml -o runs/staggered --set model.stagger_dt=0.01875\n");
  int threads = default_threads();
  line.add_output_options();
  line.add()("threads", boost::program_options::value(&threads)->value_name("N"),
             "threads [the free cores]");
  if (!line.parse(arguments)) return kDone;
  require_range("--threads", threads, 1, 4096);
  omp_set_num_threads(threads);
  run_model(line.deck, line.overrides, line.directory, line.force);
  return kDone;
}

}  // namespace dualwake
