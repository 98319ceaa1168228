#pragma once

// No half-written file ever carries its final name: each is written aside, synced and renamed.
// In a result folder it is also entered in the record, and takes the place of no file but our own.

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "core/io/hdf5.hpp"

namespace dualwake {

/// Throws RunError. With `replace` off, returns false if the file exists already.
bool write_text(const std::filesystem::path& path, const std::string& text, bool replace = true);

/// Writes directory/name with all ranks of a communicator. `bytes` is about its size: a full disk
/// is better found before the writing starts.
void write_hdf5(const std::filesystem::path& directory, const std::filesystem::path& name,
                double bytes, const Communicator& communicator,
                const std::function<void(const h5::Node&)>& fill);

/// Copies the files of one figure, such as NAME.png and NAME.pdf, to directory/figures. If any
/// would replace a user's file, all become NAME-2 or the next that is free. Returns the first.
std::filesystem::path write_figure(const std::filesystem::path& directory,
                                   const std::vector<std::filesystem::path>& files);

/// Deletes what a killed process had not finished writing. Nobody may be writing to the folder.
void remove_partial_files(const std::filesystem::path& directory);

/// "1.2 GB"
std::string byte_text(double bytes);

}  // namespace dualwake
