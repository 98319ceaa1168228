#pragma once

#include "core/deck/profile.hpp"
#include "core/input/openpmd_file.hpp"

namespace dualwake {

struct DensityMesh {
  ProfileMesh mesh;
  Findings findings;
};

/// A scalar mesh over z, or z and r (mode 0 of thetaMode).
DensityMesh read_density_mesh(const SeriesSource& source);

}  // namespace dualwake
