#pragma once

#include "core/deck/instructions.hpp"
#include "gpu/kernels/particles.hpp"

namespace dualwake::gpu {

/// The most values that a formula's stack may hold.
inline constexpr int kFormulaDepth = 32;

/// The deck's formulas for E and B, in the laboratory's SI units and micrometres.
struct ExternalFormulas {
  /// A component without instructions is zero.
  [[nodiscard]] DUALWAKE_DEVICE double value(int component, double x, double y, double z) const {
    double stack[kFormulaDepth + 2]{};  // with room for operands that are not used
    int free = 0;
    for (int k = starts[component]; k < starts[component + 1]; ++k) {
      const Operation operation = instructions[k].operation;
      double* operands = &stack[free -= operands_of(operation)];
      if (operands_of(operation) > 0) {
        stack[free++] = operate(operation, operands[0], operands[1], operands[2]);
      } else {
        stack[free++] = operation == Operation::kConstant ? instructions[k].constant
                        : operation == Operation::kX      ? x
                        : operation == Operation::kY      ? y
                        : operation == Operation::kZ      ? z
                                                          : std::sqrt(x * x + y * y);
      }
    }
    return stack[0];
  }

  Pointer<Instruction> instructions;
  Pointer<int> starts;  ///< of each component, and the end of the last
  double electric_unit = 1, magnetic_unit = 1;
  double microns_across = 1, microns_along = 1, microns_at_zero = 0;
};

/// A kernel of its own, since its stack would slow every push.
template <class Real>
struct FindExternalFields {
  DUALWAKE_DEVICE void operator()(int offset) const {
    const int i = first + offset;
    const int column = particles.columns[i] - box.first_column;
    if (column < 0) return;
    const auto place = particles.position(i);
    const double lab_z = box.frame.to_lab({time, box.z_of(box.column(column), place[2])}).z;
    std::array<Vector3, 2> fields{};
    for (int c = 0; c < 6; ++c) {
      fields[c / 3][c % 3] =
          formulas.value(c, place[0] * formulas.microns_across, place[1] * formulas.microns_across,
                         formulas.microns_at_zero + lab_z * formulas.microns_along) /
          (c < 3 ? formulas.electric_unit : formulas.magnetic_unit);
    }
    box.frame.fields_from_lab(fields[0], fields[1]);
    for (int c = 0; c < 6; ++c)
      values[c * particles.capacity + i] = static_cast<Real>(fields[c / 3][c % 3]);
  }

  Box box;
  Particles<Real> particles;
  ExternalFormulas formulas;
  int first;
  double time;
  Pointer<Real> values;  ///< [component][particle]
};

}  // namespace dualwake::gpu
