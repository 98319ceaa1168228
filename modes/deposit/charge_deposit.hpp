#pragma once

#include <vector>

#include "core/grid/layout.hpp"
#include "modes/deposit/shape.hpp"

namespace dualwake {

/// What a particle adds across z: its weights on a deposit buffer's rows, and on the harmonics.
struct RingWeights {
  RingWeights(const Vector3& place, const TileBox& box, int order, Harmonics run_harmonics,
              const RowMap& rows);

  /// Calls add(harmonic, amount).
  template <class Add>
  void for_each_harmonic(double charge, const Add& add) const {
    physics::Phasor phase(charge, 0.0);
    for (int harmonic = 0; harmonic < harmonics.count(); ++harmonic) {
      if (harmonic > 0 && harmonics.mode(harmonic) > harmonics.mode(harmonic - 1))
        phase.turn_by(polar.azimuth);
      add(harmonic, harmonics.is_sine(harmonic) ? phase.sine : phase.cosine);
    }
  }

  Harmonics harmonics;
  physics::Polar<double> polar;  ///< with theta counted from the mirror
  ShapeWeights shape;
  int first_row;
};

/// Adds a charge at tile coordinates to a deposit buffer, which it creates if that is empty.
void deposit_charge(const Vector3& place, double charge, const TileBox& box, int shape,
                    Harmonics harmonics, const RowMap& rows, std::vector<double>& buffer);

}  // namespace dualwake
