// A checkpoint is an HDF5 file of three byte arrays: `header`, `records`, and `columns`, which is
// Domain::pack_column of each column in turn. All carry CRC-32 checksums.

#include "diagnostics/checkpoint.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <regex>

#include "core/support/text.hpp"
#include "diagnostics/checkpoint/format1.hpp"
#include "diagnostics/files.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

constexpr const char* kFolder = "checkpoints";
constexpr const char* kStepKey = "time.courant";

std::uint64_t checksum(const Bytes& bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

/// The root's bytes, with their checksum at the end.
void write_sealed(const h5::Node& file, const std::string& name, Bytes bytes,
                  const Communicator& communicator) {
  append(bytes, checksum(bytes));
  const hsize_t size = communicator.all_gather(std::vector<std::uint64_t>{bytes.size()}).front();
  file.create_dataset<std::byte>(name, {size})
      .write(bytes.data(), {0}, {communicator.is_root() ? size : 0});
}

Bytes read_sealed(const h5::Node& file, const std::string& name) {
  Bytes bytes = file.open(name).read<std::byte>();
  const std::size_t size = bytes.size() - std::min(bytes.size(), sizeof(std::uint64_t));
  const auto stored = ByteReader(std::span(bytes).subspan(size)).read<std::uint64_t>();
  bytes.erase(bytes.begin() + static_cast<std::ptrdiff_t>(size), bytes.end());
  if (checksum(bytes) != stored) throw RunError("the checksum of its " + name + " is wrong");
  return bytes;
}

Bytes read_column(const h5::Node& columns, const std::vector<std::uint64_t>& ends,
                  std::size_t index) {
  const std::uint64_t begin = index > 0 ? ends.at(index - 1) : 0;
  return columns.read<std::byte>({begin}, {ends.at(index) - begin});
}

void refuse_other_physics(const Physics& stored, const Physics& physics, const Deck& deck) {
  Physics all = physics;
  all.insert(stored.begin(), stored.end());
  std::vector<std::string> errors;
  for (const auto& [key, unused] : all) {
    const auto value_in = [&, &name = key](const Physics& settings) {
      return settings.contains(name) ? settings.at(name) : "not set";
    };
    if (value_in(stored) == value_in(physics)) continue;
    errors.push_back(
        deck.message(key == kStepKey && deck.origins.contains("time.dt") ? "time.dt" : key,
                     fmt::format("a restart cannot change the physics: this was {}, and is now {}",
                                 value_in(stored), value_in(physics))));
  }
  if (!errors.empty()) throw InputError(list_errors(errors));
}

/// A later format is no damage, so it must not make a restart fall back on an older file.
struct LaterFormat : InputError {
  using InputError::InputError;
};

}  // namespace

Physics physics_of(const std::map<std::string, std::string>& settings, const Plan& plan) {
  const std::regex free(R"((time|units|output|histogram|checkpoint)\..*|numerics\.balance|)"
                        R"(species\..*\.track\.(count|every|min_energy|ids(\[\d+\])?))");
  Physics physics{{kStepKey, fmt::format("{:.14g}", plan.dt)}};
  for (const auto& [key, value] : settings) {
    if (!std::regex_match(key, free)) physics[key] = value;
  }
  return physics;
}

std::vector<fs::path> list_checkpoints(const fs::path& directory) {
  std::vector<fs::path> paths;
  std::error_code missing;
  for (const auto& entry : fs::directory_iterator(directory / kFolder, missing)) {
    if (std::regex_match(entry.path().filename().string(), std::regex(R"(step\d+\.h5)")))
      paths.push_back(entry);
  }
  std::ranges::sort(paths, std::greater<>(),
                    [](const fs::path& path) { return std::pair(path.string().size(), path); });
  return paths;
}

fs::path write_checkpoint(const RunView& run, const Physics& physics, const Sections& sections) {
  const Bytes records = pack_sections(sections);
  const Communicator& communicator = run.communicator;
  const Range own = run.simulation.columns();
  // Columns are packed twice, to be measured and to be written, so that one at a time is in memory.
  const auto measures = run.by_column(2, [&](std::int64_t column, std::span<double> values) {
    const Bytes bytes = run.simulation.pack_column(column);
    values[0] = static_cast<double>(bytes.size());
    values[1] = static_cast<double>(checksum(bytes));
  });
  std::vector<std::uint64_t> ends;
  std::vector<std::uint64_t> checksums;
  for (std::size_t i = 0; i < measures.size(); i += 2) {
    ends.push_back((ends.empty() ? 0 : ends.back()) + static_cast<std::uint64_t>(measures[i]));
    checksums.push_back(static_cast<std::uint64_t>(measures[i + 1]));
  }
  const std::int64_t first_column = run.plan.layout.columns(run.step()).begin;
  std::vector<std::string> settings;
  for (const auto& [key, value] : physics) settings.insert(settings.end(), {key, value});
  Bytes header;
  append(header, run.step());
  append(header, first_column);
  append_sequences(header, settings);
  append_sequence(header, run.simulation.retired_ledgers());
  append_sequence(header, ends);
  append_sequence(header, checksums);

  const fs::path name = fs::path(kFolder) / fmt::format("step{:08}.h5", run.step());
  const auto rounds = static_cast<int>(communicator.max(own.size()));
  const auto bytes = static_cast<double>(ends.back() + header.size() + records.size());
  write_hdf5(run.directory, name, bytes, communicator, [&](const h5::Node& file) {
    file.set("dualwakeCheckpointFormat", kCheckpointFormat);
    file.set("softwareVersion", version());
    write_sealed(file, "header", header, communicator);
    write_sealed(file, "records", records, communicator);
    const h5::Node columns = file.create_dataset<std::byte>("columns", {ends.back()});
    for (int round = 0; round < rounds; ++round) {
      const std::int64_t column = std::min(own.begin + round, own.end - 1);
      const Bytes packed = round < own.size() ? run.simulation.pack_column(column) : Bytes();
      columns.write(packed.data(), {ends[column - first_column] - packed.size()}, {packed.size()});
    }
  });

  if (communicator.is_root()) {
    // Any that are newer were found damaged at a restart, and do not count as kept.
    const auto all = list_checkpoints(run.directory);
    const auto written = std::ranges::find(all, run.directory / name);
    for (auto old = written; old != all.end(); ++old) {
      if (old - written >= run.deck.checkpoint.keep) fs::remove(*old);
    }
  }
  return run.directory / name;
}

Checkpoint::Checkpoint(fs::path path, const Communicator& communicator) : path_(std::move(path)) {
  const h5::Node file = h5::Node::open_file(path_);
  const double format = file.number("dualwakeCheckpointFormat");
  if (format > kCheckpointFormat) {
    throw LaterFormat(fmt::format("{} has checkpoint format {}, and this version reads up to {}",
                                  path_.string(), format, kCheckpointFormat));
  }
  const Bytes header = read_sealed(file, "header");
  ByteReader reader(header);
  step_ = reader.read<std::int64_t>();
  first_column_ = reader.read<std::int64_t>();
  std::vector<std::string> settings;
  reader.read_sequences(settings);
  for (std::size_t i = 0; i + 1 < settings.size(); i += 2) physics_[settings[i]] = settings[i + 1];
  reader.read_sequence(retired_);
  reader.read_sequence(ends_);
  reader.read_sequence(checksums_);
  if (communicator.is_root()) {
    const Bytes records = read_sealed(file, "records");
    records_ = format == 1 ? format1::records(records, retired_.size()) : unpack_sections(records);
  }
  const h5::Node columns = file.open("columns");
  for (std::size_t i = communicator.rank(); i < ends_.size(); i += communicator.size()) {
    if (checksum(read_column(columns, ends_, i)) != checksums_[i])
      throw RunError(fmt::format("the checksum of column {} is wrong", i));
  }
}

Checkpoint Checkpoint::find(const fs::path& directory, const Deck& deck, const Physics& physics,
                            const Communicator& communicator, std::vector<std::string>& notes) {
  for (const fs::path& path : list_checkpoints(directory)) {
    std::optional<Checkpoint> found;
    double later = 0;
    try {
      communicator.together<CollectiveError>([&] {
        try {
          found = Checkpoint(path, communicator);
        } catch (const LaterFormat&) {
          later = 1;
          throw;
        }
      });
    } catch (const CollectiveError& error) {
      if (communicator.max(later) > 0) throw InputError(error.what());
      notes.push_back(
          fmt::format("{} is damaged and is passed over: {}", path.string(), error.what()));
      continue;
    }
    if (!found) continue;
    refuse_other_physics(found->physics_, physics, deck);
    return std::move(*found);
  }
  notes.push_back(
      fmt::format("there is no whole checkpoint in {}; --force starts the run again, and "
                  "checkpoint.every writes them",
                  (directory / kFolder).string()));
  throw InputError(list_errors(notes));
}

void Checkpoint::restore(Simulation& simulation) const {
  const h5::Node columns = h5::Node::open_file(path_).open("columns");
  simulation.restore(
      [&](std::int64_t column) { return read_column(columns, ends_, column - first_column_); },
      retired_);
}

}  // namespace dualwake
