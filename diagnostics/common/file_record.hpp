#pragma once

// A result folder's list of the files that dualwake wrote. After the line "dualwake files 1", each
// line is "SUM SIZE NAME". It is added before the file gets its name, so a kill leaves none out.

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace dualwake {

/// Holds the lists `files` and, from the Python package, `figures`.
inline constexpr const char* kRecordFolder = ".dualwake";

/// Names are paths from the result folder.
class FileRecord {
 public:
  /// With `only`, it knows that file alone. Throws InputError for a later format.
  explicit FileRecord(std::filesystem::path directory, const std::string& only = {});

  /// False for a new folder, and for one of a release that kept no record.
  [[nodiscard]] static bool exists(const std::filesystem::path& directory);
  /// Starts a record with these files, as they are now. Throws RunError.
  static void create(const std::filesystem::path& directory, const std::vector<std::string>& names);
  /// Notes `source`, which is about to become `name`. A folder without a record is left so.
  static void add(const std::filesystem::path& directory, const std::string& name,
                  const std::filesystem::path& source);
  /// Notes that a file that grows, such as the history, has ended: what is added later is a user's.
  static void seal(const std::filesystem::path& directory, const std::string& name);

  [[nodiscard]] bool lists(const std::string& name) const { return entries_.contains(name); }
  /// Whether it is a plain file, and still as dualwake wrote it.
  [[nodiscard]] bool is_own(const std::string& name) const;

 private:
  struct Entry {
    std::uint32_t checksum = 0;
    std::uint64_t size = 0;
    bool grows = false;  ///< "SIZE+": the entry describes the start of the file
  };

  void read(const char* list, const std::string& only);

  std::filesystem::path directory_;
  std::map<std::string, std::vector<Entry>> entries_;
};

/// Deletes a file if it is still as dualwake wrote it.
void remove_own_file(const std::filesystem::path& directory, const std::filesystem::path& name);

/// Moves files into a new folder, set_aside/1 or the next that is free, and returns that.
std::filesystem::path set_aside(const std::filesystem::path& directory,
                                const std::vector<std::string>& names);

}  // namespace dualwake
