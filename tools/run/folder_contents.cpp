#include "tools/run/folder_contents.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <fstream>
#include <string_view>
#include <system_error>

#include "core/io/hdf5.hpp"
#include "core/support/errors.hpp"
#include "diagnostics/common/file_record.hpp"
#include "diagnostics/common/files.hpp"
#include "tools/run/setup.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kHdf5Signature = "\x89HDF\r\n\x1a\n";

/// A name in the top folder, and what the start of that file always holds.
struct TopFile {
  std::string_view name;
  ResultFile::Kind kind;
  std::string_view start, within;
};
constexpr auto kTopFiles = std::to_array<TopFile>({
    {"deck.toml", ResultFile::kOfBoth, kResolvedMark, ""},
    {"summary.json", ResultFile::kOfBoth, "{\n  \"status\": \"", "\n  \"simd\": "},
    {"history.csv", ResultFile::kOfRun, "step,time_s,ct_um,", ""},
    {"tracks.h5", ResultFile::kOfRun, kHdf5Signature, ""},
    {"radiation.h5", ResultFile::kOfRun, kHdf5Signature, ""},
    {"particles.csv", ResultFile::kOfModel, "x,zeta,ux,uz,work_lwfa,work_dla\n", ""},
    {"works.csv", ResultFile::kOfModel, "t_birth,gamma_birth,work_z,", ""},
    {"orbits.csv", ResultFile::kOfModel, "particle,t,x,zeta,", ""},
    {"scan.csv", ResultFile::kOfScan, "", ",point0000"},
    {"convergence.json", ResultFile::kOfScan, "{\n  \"status\": \"", "\"point0000\""},
    {"cheapest.toml", ResultFile::kOfScan, "# The cheapest deck", ""},
    {"log.txt", ResultFile::kLog, "dualwake", ""},
});

/// What `plot` drew before it kept a record.
constexpr auto kUnrecordedFigures = std::to_array<std::string_view>(
    {"wake", "laser", "spectrum", "beam", "beam_work", "work", "tracks", "radiation", "histograms",
     "overview", "comparison", "fork_comparison", "scan"});

/// The number in PREFIX digits SUFFIX.
std::optional<std::int64_t> number_in(std::string_view name, std::string_view prefix,
                                      std::size_t least_digits, std::string_view suffix) {
  if (name.size() < prefix.size() + least_digits + suffix.size() || !name.starts_with(prefix) ||
      !name.ends_with(suffix) || name[prefix.size()] == '-')
    return {};
  const char* end = name.data() + name.size() - suffix.size();
  std::int64_t number = 0;
  const auto read = std::from_chars(name.data() + prefix.size(), end, number);
  if (read.ptr != end || read.ec != std::errc()) return {};
  return number;
}

std::optional<std::int64_t> step_in(std::string_view name) {
  for (const char* prefix : {"openpmd/data", "histograms/data", "checkpoints/step"}) {
    if (const auto step = number_in(name, prefix, 8, ".h5")) return step;
  }
  return {};
}

const TopFile* top_file(std::string_view name) {
  const auto* found = std::ranges::find(kTopFiles, name, &TopFile::name);
  return found == kTopFiles.end() ? nullptr : found;
}

bool is_plain_file(const fs::path& path) {
  std::error_code missing;
  return fs::is_regular_file(fs::symlink_status(path, missing));
}

/// Empty for a link, or anything else that is no plain file.
std::string start_of(const fs::path& path, std::size_t size = 1U << 16U) {
  if (!is_plain_file(path)) return {};
  std::ifstream file(path, std::ios::binary);
  std::string start(size, 0);
  file.read(start.data(), static_cast<std::streamsize>(size));
  start.resize(static_cast<std::size_t>(file.gcount()));
  return start;
}

bool reads_like(const TopFile& file, const fs::path& path) {
  const std::string start = start_of(path);
  return start.starts_with(file.start) && start.find(file.within) != std::string::npos;
}

ResultFile::Owner owner_of_hdf5(const fs::path& path) {
  if (start_of(path, kHdf5Signature.size()) != kHdf5Signature) return ResultFile::kUser;
  try {
    const h5::Node file = h5::Node::open_file(path);
    const bool own =
        file.has_attribute("dualwakeFormat") || file.has_attribute("dualwakeCheckpointFormat");
    return own ? ResultFile::kOwn : ResultFile::kUser;
  } catch (const RunError&) {
    return ResultFile::kChanged;
  }
}

/// NAME.h5.partial or NAME.HOST-PROCESS.partial, as a killed run leaves them.
bool is_own_partial(const fs::path& path) {
  if (path.extension() != kPartialEnding || !is_plain_file(path)) return false;
  const fs::path stem = path.stem();
  const std::string tag = stem.extension();
  if (tag != ".h5") {
    return top_file(stem.stem().string()) != nullptr && tag.find('-') != std::string::npos &&
           tag.find_first_not_of(".-0123456789abcdef") == std::string::npos;
  }
  const std::string start = start_of(path, kHdf5Signature.size());
  const std::string name = stem;
  return (top_file(name) != nullptr || step_in("openpmd/" + name) ||
          step_in("checkpoints/" + name)) &&
         (start == kHdf5Signature || start.find_first_not_of('\0') == std::string::npos);
}

/// `plot` always wrote a pair. A user's script may have done the same, so these are never deleted.
bool may_be_unrecorded_figure(fs::path path) {
  const std::string stem = path.stem();
  if (std::ranges::count(kUnrecordedFigures, stem) == 0 && !number_in(stem, "scan_", 1, ""))
    return false;
  if (path.extension() != ".png" && path.extension() != ".pdf") return false;
  constexpr std::size_t kLargest = 1U << 24U;
  constexpr std::string_view k200Dpi("pHYs\0\0\x1e\xc2", 8);
  const std::string png = start_of(path.replace_extension(".png"), 256);
  return png.find("Matplotlib") != std::string::npos && png.find(k200Dpi) != std::string::npos &&
         start_of(path.replace_extension(".pdf"), kLargest).find("Matplotlib") != std::string::npos;
}

class Inspector {
 public:
  explicit Inspector(const fs::path& folder)
      : folder_(folder), record_(folder), recorded_(FileRecord::exists(folder)) {}

  [[nodiscard]] std::optional<ResultFile> inspect(const std::string& name) const {
    const auto step = step_in(name);
    if (step) return ResultFile{name, ResultFile::kOfRun, owner_of(name), step};
    if (const TopFile* top = top_file(name)) return ResultFile{name, top->kind, owner_of(name), {}};
    if (name.starts_with("figures/")) {
      if (record_.is_own(name)) return ResultFile{name, ResultFile::kFigure, ResultFile::kOwn, {}};
      if (!record_.lists(name) && !is_linked_in(name) && may_be_unrecorded_figure(folder_ / name))
        return ResultFile{name, ResultFile::kFigure, ResultFile::kChanged, {}};
    }
    if (name.find('/') == std::string::npos && is_own_partial(folder_ / name))
      return ResultFile{name, ResultFile::kPartial, ResultFile::kOwn, {}};
    return {};
  }

 private:
  /// A subfolder that is a link may be another run's.
  [[nodiscard]] bool is_linked_in(const std::string& name) const {
    const fs::path part = fs::path(name).parent_path();
    return !part.empty() && fs::is_symlink(folder_ / part);
  }

  [[nodiscard]] ResultFile::Owner owner_of(const std::string& name) const {
    const fs::path path = folder_ / name;
    if (record_.is_own(name)) return ResultFile::kOwn;
    if (!is_plain_file(path) || is_linked_in(name)) return ResultFile::kUser;
    ResultFile::Owner by_contents = ResultFile::kUser;
    if (name.ends_with(".h5")) {
      by_contents = owner_of_hdf5(path);
    } else if (reads_like(*top_file(name), path)) {
      by_contents = ResultFile::kOwn;
    }
    const bool damaged = (record_.lists(name) || name == "log.txt") && fs::is_empty(path);
    if (by_contents == ResultFile::kUser) return damaged ? ResultFile::kChanged : by_contents;
    return recorded_ || (name == "deck.toml" && deck_seems_edited()) ? ResultFile::kChanged
                                                                     : by_contents;
  }

  /// With comments, or without results, it is more likely a user's copy than what a run left.
  [[nodiscard]] bool deck_seems_edited() const {
    return start_of(folder_ / "deck.toml").find('#', 1) != std::string::npos ||
           !(fs::exists(folder_ / "history.csv") || fs::exists(folder_ / "summary.json"));
  }

  fs::path folder_;
  FileRecord record_;
  bool recorded_;
};

}  // namespace

std::vector<ResultFile> folder_contents(const fs::path& folder) {
  const Inspector inspector(folder);
  std::vector<ResultFile> files;
  for (const char* part : {"", "openpmd", "histograms", "checkpoints", "figures"}) {
    std::error_code missing;
    for (const auto& entry : fs::directory_iterator(folder / part, missing)) {
      if (auto file = inspector.inspect(part / entry.path().filename()))
        files.push_back(std::move(*file));
    }
  }
  std::ranges::sort(files, {}, &ResultFile::name);
  return files;
}

bool has_been_run(const fs::path& folder) {
  return std::ranges::any_of(kTopFiles, [&](const TopFile& file) {
    return file.kind <= ResultFile::kOfBoth && !file.name.ends_with(".h5") &&
           reads_like(file, folder / file.name);
  });
}

std::vector<std::pair<std::size_t, fs::path>> point_folders(const fs::path& folder) {
  std::vector<std::pair<std::size_t, fs::path>> points;
  std::error_code missing;
  for (const auto& entry : fs::directory_iterator(folder, missing)) {
    const auto number = number_in(entry.path().filename().string(), "point", 4, "");
    if (number && (FileRecord::exists(entry) || has_been_run(entry)))
      points.emplace_back(*number, entry);
  }
  std::ranges::sort(points);
  return points;
}

}  // namespace dualwake
