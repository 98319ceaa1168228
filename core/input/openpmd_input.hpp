#pragma once

// Readers of openPMD files (HDF5) that a deck names. They take the file's last iteration, return
// SI values, and throw InputError.

#include <filesystem>
#include <string>
#include <vector>

#include "core/deck/deck.hpp"

namespace dualwake {

struct LasyPulse {
  double angular_frequency = 0;
  std::array<std::complex<double>, 2> polarization;
  SampledEnvelope envelope;
};

LasyPulse read_lasy(const std::filesystem::path& path);

/// A scalar mesh over z, or z and r (mode 0 of thetaMode). `record` may be empty if there is one.
ProfileMesh read_density_mesh(const std::filesystem::path& path, const std::string& record);

/// Positions in m, momenta in kg m/s. `species` may be empty if there is one.
std::vector<InitialParticle> read_particles(const std::filesystem::path& path,
                                            const std::string& species);

bool is_hdf5_file(const std::filesystem::path& path);

}  // namespace dualwake
