#include "tools/converge/converge.hpp"

#include "core/io/kept_readings.hpp"
#include "core/support/errors.hpp"
#include "tools/cli/commands.hpp"

namespace dualwake {

int converge_command(const Arguments& arguments, const Communicator& /*world*/) {
  namespace po = boost::program_options;
  DeckCommandLine line("dualwake converge DECK [-o DIR] [--set KEY=VALUE]... [--jobs N] [--finer]",
                       "  dualwake converge dla.toml -o runs/dla_limit\n"
                       "  dualwake converge dla.toml -o runs/dla_limit --finer\n"
                       "  dualwake converge dla.toml --index $SLURM_ARRAY_TASK_ID\n");
  Batch request;
  bool finer = false;
  std::string directory;
  line.add()("finer", po::bool_switch(&finer),
             "add a finer level, a mode and two seeds, for smaller errors");
  line.add()("jobs",
             po::value<int>()->value_name("N")->notifier([&](int value) { request.jobs = value; }),
             "runs at a time [one per core, or per GPU]");
  line.add()("index", po::value<long>()->value_name("I")->notifier([&](long value) {
    request.index = value;
  }),
             "make only this run, counted from 0");
  line.add()("dry-run", po::bool_switch(&request.dry_run),
             "list the runs and their costs, and those that can start now");
  line.add_device_option(request.device);
  line.add()("output,o", po::value(&directory)->value_name("DIR"),
             "the folder for the results [runs/DECK_converge]");
  line.add()("force", po::bool_switch(&request.force), "replace the study that DIR already holds");
  if (!line.parse(arguments)) return kDone;
  if (request.jobs) require_range("--jobs", *request.jobs, 1, 4096);
  if (request.index) require_range("--index", *request.index, 0, 9999);
  if (request.index && request.force) {
    throw InputError(
        "--force cannot go with --index, since a study's runs depend on each other; delete the "
        "folder, or choose another with -o");
  }
  request.deck = line.deck;
  request.overrides = line.overrides;
  request.directory = directory.empty() ? line.directory + "_converge" : directory;
  const KeptReadings kept;
  return converge_deck(request, finer);
}

}  // namespace dualwake
