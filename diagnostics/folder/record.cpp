#include "diagnostics/folder/record.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <ios>
#include <sstream>
#include <string_view>
#include <system_error>
#include <utility>

#include "core/parallel/threads.hpp"
#include "core/support/errors.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kListMark = "dualwake files ";
constexpr int kListFormat = 1;

bool is_appended_to(const std::string& name) {
  return name == "history.csv" || name == "log.txt";
}

std::string entry_line(const std::string& name, const fs::path& source, bool grows) {
  std::error_code missing;
  const std::uint64_t size = fs::file_size(source, missing);
  if (missing) return {};
  return fmt::format("{:08x} {}{} {}\n", file_checksum(source, name, size), size, grows ? "+" : "",
                     name);
}

std::string first_list_line() {
  return fmt::format("{}{}\n", kListMark, kListFormat);
}

/// A line that is lost, as on a full disk, only means that its file will not be deleted.
void append_entry(const fs::path& list, const std::string& line) {
  std::ofstream(list, std::ios::app | std::ios::binary) << line;
}

}  // namespace

std::uint32_t file_checksum(const fs::path& path, const std::string& name, std::uint64_t size) {
  constexpr std::uint64_t kBlock = 1U << 17U;
  constexpr std::uint64_t kPart = 16 * kBlock;  // for one thread
  const bool adler = name.ends_with(".h5");
  const auto add_block = adler ? adler32_z : crc32_z;
  const uLong of_nothing = add_block(0, nullptr, 0);
  const auto size_of = [&](std::uint64_t part) { return std::min(kPart, size - part * kPart); };
  const auto of_part = [&](std::uint64_t part) {
    std::ifstream file(path, std::ios::binary);
    file.seekg(static_cast<std::streamoff>(part * kPart));
    std::string block(std::min(kBlock, size), 0);
    uLong sum = of_nothing;
    for (std::uint64_t done = 0; done < size_of(part) && file; done += kBlock) {
      file.read(block.data(), static_cast<std::streamsize>(std::min(kBlock, size_of(part) - done)));
      sum = add_block(sum, reinterpret_cast<const Bytef*>(block.data()),
                      static_cast<std::size_t>(file.gcount()));
    }
    return sum;
  };
  if (size <= kPart) return static_cast<std::uint32_t>(of_part(0));
  std::vector<uLong> sums((size + kPart - 1) / kPart);
  parallel_for(std::ssize(sums), [&](int part) { sums[part] = of_part(part); });
  uLong checksum = of_nothing;
  for (std::size_t part = 0; part < sums.size(); ++part) {
    checksum = (adler ? adler32_combine : crc32_combine)(checksum, sums[part],
                                                         static_cast<z_off_t>(size_of(part)));
  }
  return static_cast<std::uint32_t>(checksum);
}

bool is_plain_file(const fs::path& path) {
  std::error_code missing;
  return fs::is_regular_file(fs::symlink_status(path, missing));
}

FileRecord::FileRecord(fs::path directory, const std::string& only)
    : directory_(std::move(directory)) {
  read("files", only);
  read("figures", only);
}

void FileRecord::read(const char* list, const std::string& only) {
  const fs::path path = directory_ / kRecordFolder / list;
  std::ifstream file(path, std::ios::binary);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(kListMark)) {
      int format = 0;
      std::istringstream(line.substr(kListMark.size())) >> format;
      if (format <= kListFormat) continue;
      throw InputError(fmt::format("{} has format {}, and this version reads up to {}",
                                   path.string(), format, kListFormat));
    }
    if (!line.ends_with(only)) continue;
    std::istringstream words(line);
    Entry entry;
    words >> std::hex >> entry.checksum >> std::dec >> entry.size;
    entry.grows = words.peek() == '+';
    words.ignore(entry.grows ? 2 : 1);
    if (std::string name; std::getline(words, name)) entries_[name].push_back(entry);
  }
}

bool FileRecord::exists(const fs::path& directory) {
  std::error_code missing;
  return fs::exists(directory / kRecordFolder / "files", missing);
}

void FileRecord::create(const fs::path& directory, const std::vector<std::string>& names) {
  const fs::path path = directory / kRecordFolder / "files";
  const fs::path partial = directory / kRecordFolder / "files.new";
  std::error_code left_to_the_write;
  fs::create_directory(path.parent_path(), left_to_the_write);
  std::ofstream file(partial, std::ios::binary);
  file << first_list_line();
  for (const std::string& name : names)
    file << entry_line(name, directory / name, is_appended_to(name));
  file.close();
  if (!file || std::rename(partial.c_str(), path.c_str()) != 0)
    throw RunError(fmt::format("cannot write {}: {}", path.string(), std::strerror(errno)));
}

void FileRecord::add(const fs::path& directory, const std::string& name, const fs::path& source) {
  // `plot` takes no lock, and may draw a folder that has no record, so it has a list of its own.
  const bool is_figure = name.starts_with("figures/");
  if (!is_figure && !exists(directory)) return;
  const fs::path list = directory / kRecordFolder / (is_figure ? "figures" : "files");
  append_entry(list, (fs::exists(list) ? "" : first_list_line()) +
                         entry_line(name, source, is_appended_to(name)));
}

void FileRecord::seal(const fs::path& directory, const std::string& name) {
  if (FileRecord(directory, name).is_own(name))
    append_entry(directory / kRecordFolder / "files", entry_line(name, directory / name, false));
}

bool FileRecord::is_own(const std::string& name) const {
  const fs::path path = directory_ / name;
  if (!lists(name) || !is_plain_file(path)) return false;
  std::error_code error;
  const std::uint64_t size = fs::file_size(path, error);
  // An older entry holds if a kill came between a newer entry and its file.
  const std::vector<Entry>& entries = entries_.at(name);
  bool sealed = false;
  for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry) {
    const bool fits = entry->grows && !sealed ? size >= entry->size : size == entry->size;
    if (fits && file_checksum(path, name, entry->size) == entry->checksum) return true;
    sealed = sealed || !entry->grows;
  }
  return false;
}

bool FileRecord::is_free(const std::string& name) const {
  return !fs::exists(fs::symlink_status(directory_ / name)) || is_own(name);
}

void remove_own_file(const fs::path& directory, const fs::path& name) {
  if (FileRecord(directory, name).is_own(name)) fs::remove(directory / name);
}

fs::path set_aside(const fs::path& directory, const std::vector<std::string>& names) {
  fs::path place;
  for (int number = 1; place.empty() || fs::exists(fs::symlink_status(place)); ++number)
    place = directory / "set_aside" / std::to_string(number);
  for (const std::string& name : names) {
    fs::create_directories((place / name).parent_path());
    fs::rename(directory / name, place / name);
  }
  return place;
}

}  // namespace dualwake
