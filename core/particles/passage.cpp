#include "core/particles/passage.hpp"

#include <algorithm>

namespace dualwake {
namespace {

/// A particle's wide columns at the two ends of its passage.
struct WideEnds {
  const double* values;
  int first, count;

  [[nodiscard]] double before(int column) const { return values[column - first]; }
  [[nodiscard]] double after(int column) const { return values[count + column - first]; }
  /// The sum of the sizes of the changes.
  [[nodiscard]] double change(ParticleSchema::Columns columns) const {
    double size = 0;
    for (int i = columns.first; i < columns.stop; ++i) size += std::abs(after(i) - before(i));
    return size;
  }
};

/// Adds to the works, so that each split of them grows by `excess`. Those that change most take
/// most of it.
void share_among_works(double excess, const ParticleSchema& schema, const WideEnds& ends,
                       std::vector<double>& wide) {
  const double external = ends.change({schema.work_external, schema.work_external + 1});
  const double of_grid =
      external > 0 ? excess / (1 + external / ends.change(schema.work_splits[0])) : excess;
  wide[schema.work_external] += excess - of_grid;
  for (const auto split : schema.work_splits) {
    const double total = ends.change(split);
    for (int i = split.first; i < split.stop; ++i) {
      wide[i] += of_grid *
                 (total > 0 ? ends.change({i, i + 1}) / total : 1.0 / (split.stop - split.first));
    }
  }
}

}  // namespace

ParticleView Passages::at(std::size_t record, double time, const ParticleSchema& schema,
                          std::vector<double>& wide) const {
  const Passage& p = records[record];
  const Passage::End& end = time < p.kick_time ? p.before : p.after;
  const double out = std::clamp((time - p.kick_time) / (end.time - p.kick_time), 0.0, 1.0);
  const double share = 0.5 + (time < p.kick_time ? -out : out) / 2;
  const auto between = [](double from, double to, double part) {
    return from + part * (to - from);
  };

  wide.resize(schema.wide_columns);
  ParticleView view{.id = p.id,
                    .weight = p.weight,
                    .charge = p.charge,
                    .first_wide = wide.data(),
                    .wide_stride = 1};
  for (int c = 0; c < 3; ++c) {
    view.position[c] = between(p.kick_position[c], end.position[c], out);
    view.momentum[c] = between(p.before.momentum[c], p.after.momentum[c], share);
  }
  const int extras = schema.wide_columns - schema.first_extra();
  const WideEnds ends{attributes.data() + 2 * extras * record, schema.first_extra(), extras};
  for (int i = schema.first_extra(); i < schema.wide_columns; ++i)
    wide[i] = between(ends.before(i), ends.after(i), share);
  if (schema.work_by_mode < 0) return view;

  // Gamma is not linear in u. The works share that difference, so that they still add up to it.
  const double linear = between(gamma_of(p.before.momentum), gamma_of(p.after.momentum), share);
  share_among_works(gamma_of(view.momentum) - linear, schema, ends, wide);
  return view;
}

}  // namespace dualwake
