#include "diagnostics/openpmd/centred_fields.hpp"

#include "modes/fields/fields.hpp"

namespace dualwake {

std::vector<double> centred_slice(const RunView& run, VectorField field, int plane,
                                  std::int64_t z) {
  static const auto along_z = interpolation_weights(kCentringPoints, 0.5);
  static const auto along_r = interpolation_weights(4, 0.5);
  const Layout& layout = run.plan.layout;
  const int component = Planes(layout.grid().modes).component_at(plane);
  const Stagger stagger =
      (field == VectorField::kMagnetic ? magnetic_stagger : electric_stagger)(component);

  std::vector<double> slice(layout.stride());
  if (stagger.z_face) {
    std::vector<double> face(slice.size());
    for (int k = 0; k < kCentringPoints; ++k) {
      run.simulation.read_slice(field, plane, z + 1 - kCentringPoints / 2 + k, face);
      for (std::size_t j = 0; j < slice.size(); ++j) slice[j] += along_z[k] * face[j];
    }
  } else {
    run.simulation.read_slice(field, plane, z, slice);
  }
  const double* rows = slice.data() + kGhostRows;
  std::vector<double> centred(rows, rows + layout.grid().nr);
  for (int j = 0; stagger.r_face && j < layout.grid().nr; ++j) {
    centred[j] = along_r[0] * (rows[j - 1] + rows[j + 2]) + along_r[1] * (rows[j] + rows[j + 1]);
  }
  return centred;
}

}  // namespace dualwake
