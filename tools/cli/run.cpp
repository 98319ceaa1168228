#include "tools/run/run.hpp"

#include "core/parallel/cores.hpp"
#include "core/support/errors.hpp"
#include "tools/cli/commands.hpp"

namespace dualwake {

int run_command(const Arguments& arguments, const Communicator& world) {
  namespace po = boost::program_options;
  DeckCommandLine line(
      "dualwake run DECK [-o DIR] [--set KEY=VALUE]... [--threads N] [--restart] [--force]",
      "  dualwake run dla.toml -o runs/dla --set laser.drive.a0=2.5 --set time.end=50um\n"
      "  mpirun -n 8 dualwake run dla.toml -o runs/dla --restart\n");
  RunRequest request;
  request.threads = default_threads(world);
  line.add_output_options();
  line.add()("restart", po::bool_switch(&request.restart),
             "go on from the last whole checkpoint in DIR");
  line.add()("threads", po::value(&request.threads)->value_name("N"),
             "threads per rank [the free cores]");
  line.add_device_option(request.device);
  line.add()("simd", po::value(&request.simd)->value_name("NAME"),
             "the vector target, from those in --version [the best]");
  line.add()("inputs", po::value(&request.expected_inputs)->value_name("PRINT"),
             "set by a scan: refuse inputs of another fingerprint, and stop if it ends");
  if (!line.parse(arguments, world.is_root())) return kDone;
  require_range("--threads", request.threads, 1, 4096);
  if (request.restart && line.force)
    throw InputError("--restart goes on with the results that --force deletes; choose one");
  request.deck = line.deck;
  request.overrides = line.overrides;
  request.directory = line.directory;
  request.force = line.force;
  return run_deck(request, world);
}

}  // namespace dualwake
