#include "core/deck/reading.hpp"
#include "core/support/errors.hpp"
#include "tools/cli/commands.hpp"
#include "tools/run/progress.hpp"
#include "tools/run/setup.hpp"
#include "tools/scan/batch.hpp"
#include "tools/scan/scan_table.hpp"

namespace dualwake {
namespace {

ScanPoints points_of(const DeckCommandLine& line, const std::string& table,
                     const std::vector<std::string>& varied) {
  ScanPoints points;
  if (!table.empty()) points.multiply_by(read_point_table(table, line.deck, line.overrides));
  for (const auto& argument : varied) points.multiply_by(parse_vary(argument));
  if (points.keys.empty()) throw InputError("a scan needs --vary KEY=A,B,C or --points FILE");
  for (const auto& warning : points.warnings) print_warning(warning);
  for (const auto& reading : points.readings) say(reading_text(reading));
  return points;
}

}  // namespace

int scan_command(const Arguments& arguments, const Communicator& /*world*/) {
  namespace po = boost::program_options;
  DeckCommandLine line(
      "dualwake scan DECK --vary KEY=A,B,C [--vary ...] [--set KEY=VALUE]... [--jobs N] [-o DIR]",
      "  dualwake scan dla.toml --vary laser.drive.a0=2,2.5,3 --vary laser.drive.focus=0um:60um:4\n"
      "  dualwake scan dla.toml --points shots.csv --index $SLURM_ARRAY_TASK_ID\n");
  std::vector<std::string> varied;
  std::string table;
  Batch batch;
  line.add()("vary", po::value(&varied)->value_name("KEY=VALUES"),
             "a list A,B,C or a range FIRST:LAST:COUNT; several multiply");
  line.add()("points", po::value(&table)->value_name("FILE"),
             "a CSV file with keys in its header and a point in each row");
  line.add()("jobs",
             po::value<int>()->value_name("N")->notifier([&](int value) { batch.jobs = value; }),
             "points at a time [one per core, or per GPU]");
  line.add()("index",
             po::value<long>()->value_name("I")->notifier([&](long value) { batch.index = value; }),
             "run only this point, counted from 0");
  line.add()("dry-run", po::bool_switch(&batch.dry_run), "validate the points and count them");
  line.add_device_option(batch.device);
  line.add_output_options();
  if (!line.parse(arguments)) return kDone;
  const ScanPoints points = points_of(line, table, varied);
  const auto count = std::ssize(points.values);
  if (batch.jobs) require_range("--jobs", *batch.jobs, 1, 4096);
  if (batch.index) require_range("--index", *batch.index, 0, count - 1);

  batch.deck = line.deck;
  batch.overrides = line.overrides;
  batch.directory = line.directory;
  batch.force = line.force;
  if (!table.empty()) batch.other_inputs.emplace_back(table);
  for (const auto& values : points.values) {
    auto& overrides = batch.points.emplace_back();
    for (std::size_t k = 0; k < points.keys.size(); ++k)
      overrides.push_back(points.keys[k] + "=" + values[k]);
  }
  batch.table_name = "scan.csv";
  batch.write_table = [&](const std::vector<Json>& summaries) {
    write_scan_table(batch.directory, points, summaries);
  };
  return run_batch(batch);
}

}  // namespace dualwake
