#pragma once

#include <array>
#include <complex>

#include "core/deck/deck.hpp"
#include "core/input/openpmd_file.hpp"

namespace dualwake {

struct LaserFile {
  double angular_frequency = 0;
  std::array<std::complex<double>, 2> polarization;
  SampledEnvelope envelope;
  Findings findings;
};

/// A mesh of the LaserEnvelope extension over r or x and y, and t or z. Its amplitude may be in any
/// unit if it is to be `rescaled`.
LaserFile read_envelope(const SeriesSource& source, bool rescaled);

}  // namespace dualwake
