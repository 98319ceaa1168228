#pragma once

// The record of a result folder lists the files that dualwake wrote. Only a file that is still as
// listed is ever deleted or replaced.
//
// There are two lists, .dualwake/files and .dualwake/figures. After "dualwake files 1", each line
// is "SUM SIZE NAME". It is added before the file gets its name, so a kill leaves none out.

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace dualwake {

inline constexpr const char* kRecordFolder = ".dualwake";

/// Names are paths from the result folder.
class FileRecord {
 public:
  /// With `only`, it knows that file alone. Throws InputError for a later format.
  explicit FileRecord(std::filesystem::path directory, const std::string& only = {});

  [[nodiscard]] static bool exists(const std::filesystem::path& directory);
  /// Starts the record afresh, with only these files. Throws RunError.
  static void create(const std::filesystem::path& directory, const std::vector<std::string>& names);
  /// Notes `source`, which is about to become `name`.
  static void add(const std::filesystem::path& directory, const std::string& name,
                  const std::filesystem::path& source);
  /// Notes that a file that grows, such as the history, has ended: what is added later is a user's.
  static void seal(const std::filesystem::path& directory, const std::string& name);

  [[nodiscard]] bool lists(const std::string& name) const { return entries_.contains(name); }
  /// Whether it is a plain file, and still as dualwake wrote it.
  [[nodiscard]] bool is_own(const std::string& name) const;
  /// Whether the name can be written without loss: nothing has it, or dualwake's own file does.
  [[nodiscard]] bool is_free(const std::string& name) const;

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

/// CRC-32 of the first `size` bytes. A file whose `name` ends in .h5 gets Adler-32 instead: all
/// checkpoints of one size have the same CRC, since they hold CRCs of their own.
std::uint32_t file_checksum(const std::filesystem::path& path, const std::string& name,
                            std::uint64_t size);

/// False for a link, whatever it points to.
bool is_plain_file(const std::filesystem::path& path);

/// Deletes a file if it is still as dualwake wrote it.
void remove_own_file(const std::filesystem::path& directory, const std::filesystem::path& name);

/// Moves files into a new folder, set_aside/1 or the next that is free, and returns that.
std::filesystem::path set_aside(const std::filesystem::path& directory,
                                const std::vector<std::string>& names);

}  // namespace dualwake
