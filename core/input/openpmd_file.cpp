#include "core/input/openpmd_file.hpp"

#include <fmt/format.h>

#include <charconv>
#include <fstream>
#include <map>

#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

/// The text before and after %T.
std::optional<std::pair<std::string, std::string>> around_iteration(const std::string& pattern) {
  for (auto at = pattern.find('%'); at != std::string::npos; at = pattern.find('%', at + 1)) {
    const auto end = pattern.find_first_not_of("0123456789", at + 1);
    if (end != std::string::npos && pattern[end] == 'T') {
      return std::pair(pattern.substr(0, at), pattern.substr(end + 1));
    }
  }
  return {};
}

std::filesystem::path expand_pattern(const std::filesystem::path& path,
                                     std::optional<std::uint64_t> iteration) {
  const std::string pattern = path.filename().string();
  std::multimap<std::uint64_t, std::filesystem::path> files;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(
           path.has_parent_path() ? path.parent_path() : ".", error)) {
    const auto number = matched_number(entry.path().filename().string(), pattern);
    if (number) files.emplace(*number, entry.path());
  }
  if (files.empty()) {
    throw InputError(
        fmt::format("no file fits the pattern '{}' (paths are relative to the deck)", pattern));
  }
  const std::uint64_t number = iteration.value_or(files.rbegin()->first);
  if (files.count(number) == 0) {
    throw InputError(fmt::format("{}: no file is of iteration {}; they go from {} to {}", pattern,
                                 number, files.begin()->first, files.rbegin()->first));
  }
  if (files.count(number) > 1) {
    throw InputError(
        fmt::format("{}: several files are of iteration {}; name one", pattern, number));
  }
  return files.find(number)->second;
}

void refuse_other_backends(std::filesystem::path path) {
  std::error_code error;
  if (!path.has_filename()) path = path.parent_path();
  const bool in_adios_folder = std::filesystem::exists(path.parent_path() / "md.idx", error);
  if (in_adios_folder && !is_hdf5_file(path)) path = path.parent_path();
  const std::string name = path.filename().string();
  const std::string ending = lower_case(path.extension().string());
  const bool is_folder = std::filesystem::is_directory(path, error);
  std::string kind;
  if (ending == ".json") kind = "a JSON file";
  if (ending == ".toml") kind = "a TOML file";
  if (ending == ".bp" || ending == ".bp4" || ending == ".bp5" || ending == ".sst" ||
      std::filesystem::exists(path / "md.idx", error)) {
    kind = is_folder ? "an ADIOS2 folder" : "an ADIOS2 file";
  }
  if (!kind.empty() && !is_hdf5_file(path)) {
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
  const auto parts = around_iteration(pattern);
  if (!parts) return {};
  const auto& [before, after] = *parts;
  if (name.size() <= before.size() + after.size() || !name.starts_with(before) ||
      !name.ends_with(after)) {
    return {};
  }
  const char* last = name.data() + name.size() - after.size();
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(name.data() + before.size(), last, number);
  if (error != std::errc() || end != last) return {};
  return number;
}

std::filesystem::path locate_series(const std::filesystem::path& path,
                                    std::optional<std::uint64_t> iteration) {
  std::error_code error;
  const bool exists = std::filesystem::exists(path, error);
  if (!exists && !around_iteration(path.filename().string())) return path;
  std::filesystem::path file = exists ? path : expand_pattern(path, iteration);
  refuse_other_backends(file);
  return file;
}

bool is_hdf5_file(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return false;
  std::ifstream file(path, std::ios::binary);
  std::string mark(4, 0);
  // A block of the writer's own, of 512 bytes times a power of 2, may come first.
  for (std::streamoff at = 0; file.seekg(at).read(mark.data(), 4); at = at == 0 ? 512 : 2 * at) {
    if (mark == "\x89HDF") return true;
  }
  return false;
}

}  // namespace dualwake
