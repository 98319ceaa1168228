#include "core/input/openpmd/file.hpp"

#include <charconv>
#include <map>
#include <regex>

#include "core/io/hdf5.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake::openpmd {
namespace {

namespace fs = std::filesystem;

const std::regex kIterationMark("%[0-9]*T");

fs::path expand_pattern(const fs::path& path, std::optional<std::uint64_t> iteration) {
  const std::string pattern = path.filename().string();
  std::multimap<std::uint64_t, fs::path> files;
  std::error_code error;
  for (const auto& entry : fs::directory_iterator("." / path.parent_path(), error)) {
    const auto number = matched_number(entry.path().filename().string(), pattern);
    if (number) files.emplace(*number, entry.path());
  }
  if (files.empty()) {
    throw InputError(
        fmt::format("no file fits the pattern '{}' (paths are relative to the deck)", pattern));
  }
  const std::uint64_t number = iteration.value_or(files.rbegin()->first);
  if (files.count(number) == 1) return files.find(number)->second;
  throw InputError(
      files.contains(number)
          ? fmt::format("{}: several files are of iteration {}; name one", pattern, number)
          : fmt::format("{}: no file is of iteration {}; they go from {} to {}", pattern, number,
                        files.begin()->first, files.rbegin()->first));
}

void refuse_other_backends(fs::path path) {
  std::error_code error;
  if (h5::is_hdf5_file(path)) return;
  // An ADIOS2 folder has an index, and one of its files stands for it.
  if (!path.has_filename() || fs::exists(path.parent_path() / "md.idx", error))
    path = path.parent_path();
  const std::string name = path.filename().string();
  const std::string ending = lower_case(path.extension().string());
  const bool is_folder = fs::is_directory(path, error);
  std::string kind = ending == ".json" ? "a JSON file" : ending == ".toml" ? "a TOML file" : "";
  if (ending.starts_with(".bp") || ending == ".sst" || fs::exists(path / "md.idx", error)) {
    kind = is_folder ? "an ADIOS2 folder" : "an ADIOS2 file";
  }
  if (!kind.empty()) {
    throw InputError(
        fmt::format("{} is {}, and openPMD is read as HDF5 only; convert it with openPMD-api's "
                    "`openpmd-pipe --infile {} --outfile {}`",
                    name, kind, shell_word(name), shell_word(path.stem().string() + ".h5")));
  }
  if (is_folder) {
    throw InputError(fmt::format(
        "{0} is a folder; name a file in it, or a series by a pattern such as '{0}/data%T.h5'",
        name));
  }
}

}  // namespace

std::optional<std::uint64_t> matched_number(const std::string& name, const std::string& pattern) {
  std::smatch mark;
  if (!std::regex_search(pattern, mark, kIterationMark) || !name.starts_with(mark.prefix().str()))
    return {};
  std::uint64_t number = 0;
  const char* last = name.data() + name.size();
  const auto [end, error] = std::from_chars(name.data() + mark.position(), last, number);
  if (error != std::errc() || std::string(end, last) != mark.suffix().str()) return {};
  return number;
}

fs::path locate_series(const fs::path& path, std::optional<std::uint64_t> iteration) {
  std::error_code error;
  const bool exists = fs::exists(path, error);
  if (!exists && !std::regex_search(path.filename().string(), kIterationMark)) return path;
  fs::path file = exists ? path : expand_pattern(path, iteration);
  refuse_other_backends(file);
  return file;
}

}  // namespace dualwake::openpmd
