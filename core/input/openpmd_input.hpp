#pragma once

#include "core/input/openpmd_density.hpp"
#include "core/input/openpmd_file.hpp"

namespace dualwake {

inline ProfileMesh read_density_mesh(const std::filesystem::path& path, const std::string& record) {
  return read_density_mesh({path, record, {}}).mesh;
}

}  // namespace dualwake
