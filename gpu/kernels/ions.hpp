#pragma once

#include "gpu/kernels/gather.hpp"
#include "gpu/kernels/particles.hpp"

namespace dualwake::gpu {

/// One charge state of a RateTable.
template <class Real>
struct IonLevel {
  Real log_scale, power, field_scale, threshold;
};

/// Takes this step's rate off each ion's depth. It lists those that run out, with the laboratory's
/// E as their note.
template <class Real, int kShape>
struct ExposeIons {
  DUALWAKE_DEVICE void operator()(int i) const {
    const int index = ions.columns[i] - box.first_column;
    if (index < 0) return;
    const Column column = box.column(index);
    const Place<Real> place(box, ions.position(i));
    if (reached[box.tile_of(index, place.polar.r)] == 0 || box.z_of(column, place.z) < first_z)
      return;

    const FieldsAt<Real, Real, kShape> fields(box, nodes, column, place);
    auto e = fields.cartesian_e();
    if (box.frame.moves()) {
      e = physics::field_at_rest(e, fields.cartesian_b(), static_cast<Real>(box.frame.gamma()),
                                 static_cast<Real>(box.frame.beta()));
    }
    const IonLevel<Real> level = levels[static_cast<int>(ions.value(ions.schema.level, i))];
    const Real squared = physics::dot(e, e);
    if (!(squared > square(level.threshold))) return;
    Real& depth = ions.value(ions.schema.depth, i);
    depth -= physics::tunnelling_rate(squared, level.log_scale, level.power, level.field_scale);
    if (depth < 0) ionized.add(i, e);
  }

  Box box;
  Particles<Real> ions;
  Planes<Real> nodes;
  Pointer<int> reached;  ///< by tile
  Pointer<IonLevel<Real>> levels;
  double first_z;  ///< behind it, the laboratory's run has not begun
  List<Real> ionized;
};

}  // namespace dualwake::gpu
