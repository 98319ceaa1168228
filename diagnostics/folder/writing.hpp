#pragma once

// No half-written file ever carries its final name: each is written aside, synced and renamed.
// In a result folder it is also entered in the record, and takes the place of no file but our own.

#include <atomic>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "core/io/hdf5.hpp"
#include "core/parallel/background.hpp"

namespace dualwake {

/// Throws RunError. With `replace` off, returns false if the file exists already.
bool write_text(const std::filesystem::path& path, const std::string& text, bool replace = true);

/// Writes a run's HDF5 files. With several threads, the slow end of that goes on beside the time
/// steps: large arrays, the sync and the checksum. Files get their names in the order in which they
/// were begun, and none after one that has failed. Any function may throw that one's RunError.
class Hdf5Writer {
 public:
  explicit Hdf5Writer(std::filesystem::path directory) : directory_(std::move(directory)) {}

  /// Begins directory/name, with all ranks of a communicator. `bytes` is about its size: a full
  /// disk is better found before the writing starts.
  void write(const std::filesystem::path& name, double bytes, const Communicator& communicator,
             const std::function<void(const h5::Node&)>& fill);
  /// Goes before each time step, and returns while the files are being finished.
  void finish_in_background();
  /// Returns when all files have their names.
  void finish();

 private:
  /// Deletes its partial file, if that is left.
  struct Unfinished;
  using Files = std::vector<std::shared_ptr<Unfinished>>;

  /// Creates its partial file, if the disk has room.
  void prepare(const Unfinished& file, double bytes) const;
  void complete(Unfinished& file) const;

  std::filesystem::path directory_;
  Files unfinished_;
  std::atomic<bool> failed_ = false;  ///< in the background
  Background background_;
};

/// Copies the files of one figure, such as NAME.png and NAME.pdf, to directory/figures. If any
/// would replace a user's file, all become NAME-2 or the next that is free. Returns the first.
std::filesystem::path write_figure(const std::filesystem::path& directory,
                                   const std::vector<std::filesystem::path>& files);

/// Deletes what a killed process had not finished writing. Nobody may be writing to the folder.
void remove_partial_files(const std::filesystem::path& directory);

/// "1.2 GB"
std::string byte_text(double bytes);

}  // namespace dualwake
