#include <fmt/format.h>

#include <algorithm>

#include "diagnostics/checkpoint/checkpoint.hpp"
#include "diagnostics/folder/record.hpp"
#include "diagnostics/folder/writing.hpp"

namespace dualwake {
namespace {

/// One stream at a time is in memory.
void write_spool(const h5::Node& file, Spool& spool, const Communicator& communicator) {
  const auto keys = spool.keys();
  const auto count = static_cast<std::size_t>(communicator.max(static_cast<double>(keys.size())));
  for (std::size_t i = 0; i < count; ++i) {
    Bytes bytes;
    if (communicator.is_root()) {
      bytes = spool.read(keys[i]);
      append(bytes, keys[i]);
    }
    write_sealed(file, stream_name(i), bytes, communicator);
  }
}

void write_columns(const h5::Node& file, const RunView& run, const CheckpointHeader& header) {
  const Range own = run.simulation.columns();
  const h5::Node columns = file.create_dataset<std::byte>("columns", {header.ends.back()});
  // All ranks write equally often, so some end with nothing.
  const auto rounds = static_cast<int>(run.communicator.max(own.size()));
  for (int first = 0; first < rounds; first += thread_count()) {
    std::vector<Bytes> packed(std::min(thread_count(), rounds - first));
    parallel_for(std::ssize(packed), [&](int i) {
      if (first + i < own.size()) packed[i] = run.simulation.pack_column(own.begin + first + i);
    });
    for (int i = 0; i < std::ssize(packed); ++i) {
      const std::int64_t column = std::min(own.begin + first + i, own.end - 1);
      columns.write(packed[i].data(),
                    {header.ends[column - header.first_column] - packed[i].size()},
                    {packed[i].size()});
    }
  }
}

}  // namespace

std::filesystem::path write_checkpoint(const RunView& run, const Physics& physics,
                                       const Sections& sections, Spool* spool) {
  const Bytes records = pack_sections(sections);
  const Communicator& communicator = run.communicator;
  const Range own = run.simulation.columns();
  // Columns are packed twice, to be measured and to be written, so that few are in memory.
  const auto measures =
      by_column(own, communicator, 2, [&](std::int64_t column, std::span<double> values) {
        const Bytes bytes = run.simulation.pack_column(column);
        values[0] = static_cast<double>(bytes.size());
        values[1] = static_cast<double>(checksum(bytes));
      });
  CheckpointHeader header;
  header.step = run.step();
  header.physics = physics;
  header.contents = run.simulation.column_contents();
  pack_ledgers(run.simulation.retired_ledgers(), header.retired_ledgers);
  header.first_column = run.plan.layout.columns(run.step()).begin;
  std::vector<std::uint64_t>& ends = header.ends;
  for (std::size_t i = 0; i < measures.size(); i += 2) {
    ends.push_back((ends.empty() ? 0 : ends.back()) + static_cast<std::uint64_t>(measures[i]));
    header.checksums.push_back(static_cast<std::uint64_t>(measures[i + 1]));
  }
  const Bytes packed_header = pack_header(header);

  const auto name_at = [](std::int64_t step) {
    return fmt::format("{}/step{:08}.h5", kCheckpointFolder, step);
  };
  const std::filesystem::path name = name_at(run.step());
  const auto bytes = static_cast<double>(ends.back() + packed_header.size() + records.size());
  run.files.write(name, bytes, communicator, [&](const h5::Node& file) {
    file.set(kCheckpointFormatAttribute, kCheckpointFormat);
    file.set("softwareVersion", version());
    write_sealed(file, "header", packed_header, communicator);
    write_sealed(file, "records", records, communicator);
    if (spool != nullptr) write_spool(file, *spool, communicator);
    write_columns(file, run, header);
  });
  // A checkpoint is on the disk before the user is told of it, or an older one goes.
  communicator.together<CollectiveError>([&] { run.files.finish(); });

  if (communicator.is_root()) {
    // Any that are newer were found damaged at a restart, and do not count as kept.
    const auto all = list_checkpoints(run.directory);
    const auto written = std::ranges::find(all, run.directory / name);
    for (auto old = written; old != all.end(); ++old) {
      if (old - written >= run.deck.checkpoint.keep &&
          *old != run.directory / name_at(run.fork_step()))
        remove_own_file(run.directory, kCheckpointFolder / old->filename());
    }
  }
  return run.directory / name;
}

}  // namespace dualwake
