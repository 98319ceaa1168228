#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

namespace dualwake {

/// A temporary folder that goes with this object.
class ScratchFolder {
 public:
  ScratchFolder() {
    std::string pattern = std::filesystem::temp_directory_path() / "dualwake_XXXXXX";
    path = mkdtemp(pattern.data());
  }
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  void write(const std::string& name, const std::string& text,
             std::ios::openmode mode = std::ios::out) const {
    std::filesystem::create_directories((path / name).parent_path());
    std::ofstream(path / name, mode) << text;
  }

  std::filesystem::path path;
};

}  // namespace dualwake
