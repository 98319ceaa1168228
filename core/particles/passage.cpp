#include "core/particles/passage.hpp"

#include <algorithm>

namespace dualwake {

ParticleView Passage::at(double time, const ParticleSchema& schema,
                         std::vector<double>& wide) const {
  const End& end = time < kick_time ? before : after;
  const double out = std::clamp((time - kick_time) / (end.time - kick_time), 0.0, 1.0);
  const double share = 0.5 + (time < kick_time ? -out : out) / 2;
  const auto between = [](double from, double to, double part) {
    return from + part * (to - from);
  };

  wide.resize(schema.wide_columns);
  ParticleView view{
      .id = id, .weight = weight, .charge = charge, .first_wide = wide.data(), .wide_stride = 1};
  for (int c = 0; c < 3; ++c) {
    view.position[c] = between(kick_position[c], end.position[c], out);
    view.momentum[c] = between(before.momentum[c], after.momentum[c], share);
  }
  for (int i = 0; i < schema.wide_columns; ++i)
    wide[i] = between(before.first_wide[i * wide_stride], after.first_wide[i * wide_stride], share);
  if (schema.work_by_mode < 0) return view;

  // Gamma is not linear in u. The works share that difference, so that they still add up to it.
  const double excess =
      gamma_of(view.momentum) - between(gamma_of(before.momentum), gamma_of(after.momentum), share);
  const auto size_of = [&](int first, int stop) {
    double size = 0;
    for (int i = first; i < stop; ++i)
      size += std::abs(after.first_wide[i * wide_stride] - before.first_wide[i * wide_stride]);
    return size;
  };
  const auto share_out = [&](double amount, int first, int stop) {
    const double total = size_of(first, stop);
    for (int i = first; i < stop; ++i)
      wide[i] += amount * (total > 0 ? size_of(i, i + 1) / total : 1.0 / (stop - first));
  };
  const double external = size_of(schema.work_external, schema.work_external + 1);
  const double of_grid =
      external > 0 ? excess / (1 + external / size_of(schema.work_by_mode, schema.work_z)) : excess;
  wide[schema.work_external] += excess - of_grid;
  share_out(of_grid, schema.work_by_mode, schema.work_z);
  share_out(of_grid, schema.work_z, schema.work_perp + 1);
  return view;
}

}  // namespace dualwake
