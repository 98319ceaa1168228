#include "modes/solver/maxwell.hpp"

#include "core/parallel/threads.hpp"
#include "modes/fields/absorbers.hpp"

namespace dualwake {
namespace {

/// Columns that a thread advances in one go.
constexpr int kLongestStretch = 8;

template <class Real>
std::vector<Real> kernel_taps(const SymmetricFilter& filter) {
  std::vector<Real> taps(filter.taps.begin(), filter.taps.end());
  taps[0] /= 2;
  return taps;
}

}  // namespace

template <class Real>
Maxwell<Real>::Maxwell(Domain<Real>& domain, Fields<Real>& fields, const Stencils& stencils,
                       double dt, double negligible_field, const Kernels<Real>& kernels)
    : domain_(domain),
      fields_(fields),
      stencils_(stencils),
      dt_(dt),
      negligible_(static_cast<Real>(negligible_field)),
      kernels_(kernels),
      ampere_(make_operator(Law::kAmpere, dt)),
      faraday_(make_operator(Law::kFaraday, -dt)) {}

template <class Real>
CurlOperator<Real> Maxwell<Real>::make_operator(Law law, double step) const {
  const Layout& layout = domain_.layout();
  const Grid& grid = layout.grid();
  const bool ampere = law == Law::kAmpere;
  CurlOperator<Real> curl;
  curl.shift = ampere ? 1 : 0;
  curl.stride = layout.stride();
  curl.step = static_cast<Real>(step);
  curl.ratio = kernel_taps<Real>(ratio_to_two_points(ampere ? stencils_.on_b : stencils_.on_e));
  curl.filter = kernel_taps<Real>(stencils_.along);
  curl.lanes = kGhostRows + layout.rows() + 1;
  curl.current_lanes = kGhostRows + grid.nr + kDepositMargin;

  // The places of the target's r component and of its z component in row 0.
  const double r_of_r = ampere ? 0 : 0.5;
  const double r_of_z = 0.5 - r_of_r;
  for (auto* values : {&curl.live, &curl.inverse_r_of_r, &curl.inverse_r_of_z, &curl.inverse_height,
                       &curl.outer, &curl.inner}) {
    values->resize(curl.stride);
  }
  curl.axial_steps.assign(grid.modes, curl.live);
  const RadialGrid& radial = layout.radial();
  for (int j = 0; j <= layout.rows(); ++j) {
    const int lane = kGhostRows + j;
    const RadialStencil stencil = radial.stencil(j + r_of_z);
    const double inverse = 1 / stencil.radius;
    curl.live[lane] = 1;
    curl.inverse_r_of_r[lane] = static_cast<Real>(radial.inverse_radius(j + r_of_r));
    curl.inverse_height[lane] = static_cast<Real>(1 / radial.height(j + r_of_z));
    curl.inverse_r_of_z[lane] = static_cast<Real>(stencil.turning * inverse);
    curl.outer[lane] = static_cast<Real>(stencil.outer * inverse);
    curl.inner[lane] = static_cast<Real>(stencil.inner * inverse);
    for (int m = 0; m < grid.modes; ++m)
      curl.axial_steps[m][lane] = static_cast<Real>(step / radial.inertia(m, j + r_of_z));
  }

  // Faces start one row further out, since nothing is stretched on the box's own edge.
  curl.absorber_start_r = kGhostRows + grid.nr + (ampere ? 1 : 0);
  curl.absorber_start_z = kGhostRows + grid.nr + (ampere ? 0 : 1);
  curl.radius_of_r = radial_stretch<Real>(layout, dt_, 1 - r_of_r, Stretched::kRadius);
  curl.slope = radial_stretch<Real>(layout, dt_, 1 - r_of_z, Stretched::kSlope);
  curl.radius_of_z = radial_stretch<Real>(layout, dt_, 1 - r_of_z, Stretched::kMeanRadius);
  return curl;
}

template <class Real>
bool Maxwell<Real>::is_idle(const CurlOperator<Real>& curl, const CurlTask<Real>& task) const {
  const auto below = [&](const Real* values, int reach, Real bound) {
    return kernels_.all_below(values - reach * curl.stride, curl.stride, task.slices + 2 * reach,
                              curl.stride, bound);
  };
  const auto wide = static_cast<int>(curl.ratio.size());
  const int filtered = static_cast<int>(curl.filter.size()) - 1;
  for (const Component c : {kR, kTheta, kZ}) {
    if (!task.is_zero[c] && !below(task.target[c], 0, negligible_)) return false;
  }
  for (const Component c : {kR, kTheta, kZ}) {
    if (!below(task.source[c], c == kZ ? 0 : wide, negligible_)) return false;
    if (task.partner[c] != task.source[c] && !below(task.partner[c], 0, negligible_)) return false;
    // Any current counts, so that Gauss's law stays exact.
    if (task.current[c] != nullptr &&
        !below(task.current[c], filtered + (c == kZ ? 0 : wide - 1), 0))
      return false;
  }
  return true;
}

template <class Real>
CurlTask<Real> Maxwell<Real>::make_task(Law law, const CurlOperator<Real>& curl, int harmonic,
                                        Range cells, bool with_current) const {
  const bool ampere = law == Law::kAmpere;
  const Harmonics harmonics = fields_.harmonics;
  Slab<Real>& target = ampere ? fields_.e : fields_.b;
  const Slab<Real>& source = ampere ? fields_.b : fields_.e;
  const auto parity_of = ampere ? electric_parity : magnetic_parity;
  const auto stagger_of = ampere ? electric_stagger : magnetic_stagger;
  CurlTask<Real> task{
      .signed_mode = static_cast<Real>(harmonics.signed_mode(harmonic, parity_of(kZ))),
      .axial_step = curl.axial_steps[harmonics.mode(harmonic)].data(),
      .slices = cells.size()};
  for (int c = 0; c < 3; ++c) {
    const int at = harmonics.at(c, harmonic);
    task.is_zero[c] = harmonics.is_zero(harmonic, parity_of(c));
    task.ghosts[c] = {c, harmonics.mode(harmonic), stagger_of(c), domain_.layout()};
    task.target[c] = target.slice(at, cells.begin);
    task.source[c] = source.slice(at, cells.begin);
    task.partner[c] = source.slice(harmonics.at(c, harmonics.partner(harmonic)), cells.begin);
    if (!ampere) task.mean[c] = fields_.b_mean.slice(at, cells.begin);
    if (with_current) task.current[c] = fields_.current.slice(at, cells.begin);
  }
  return task;
}

template <class Real>
void Maxwell<Real>::apply_to_stretch(Law law, const CurlOperator<Real>& curl, Range columns,
                                     Range modes, std::optional<double> time,
                                     bool with_current) const {
  const Layout& layout = domain_.layout();
  const bool ampere = law == Law::kAmpere;
  const Harmonics harmonics = fields_.harmonics;
  const Range all = layout.cells(columns);
  std::array<Real, kLongestStretch * kMaxColumnWidth> damping;
  for (int i = 0; i < all.size(); ++i) {
    const double z = static_cast<double>(all.begin + i) + (ampere ? 0.5 : 0);
    damping[i] = static_cast<Real>(time ? axial_damping(layout, z, *time, dt_) : 1);
  }
  const auto is_busy = [&](int harmonic, std::int64_t column) {
    return !time ||
           !is_idle(curl, make_task(law, curl, harmonic, layout.cells(column), with_current));
  };
  for (int harmonic = 0; harmonic < harmonics.count(); ++harmonic) {
    if (!modes.contains(harmonics.mode(harmonic))) continue;
    for (Range busy{columns.begin, columns.begin}; busy.end < columns.end;
         busy.begin = ++busy.end) {
      while (busy.end < columns.end && is_busy(harmonic, busy.end)) ++busy.end;
      if (busy.size() == 0) continue;
      const Range cells = layout.cells(busy);
      CurlTask<Real> task = make_task(law, curl, harmonic, cells, with_current);
      task.damping = &damping[cells.begin - all.begin];
      for (int term = 0; term < kAbsorberTerms && time && layout.grid().open_r; ++term) {
        task.absorber[term] = fields_.absorber.slice(
            fields_.memory_at(law, static_cast<AbsorberTerm>(term), harmonic), cells.begin);
      }
      kernels_.add_curl(curl, task);
    }
  }
  if (!modes.contains(1)) return;
  fill_axis(ampere ? fields_.e : fields_.b, harmonics, all, ampere);
  if (!ampere) fill_axis(fields_.b_mean, harmonics, all, false);
}

template <class Real>
void Maxwell<Real>::apply(Law law, const CurlOperator<Real>& curl, std::optional<double> time,
                          bool with_current) {
  // A cell's arithmetic is the same in a stretch of any length. Long ones repeat less of the
  // filters' reach, and short ones share out more evenly.
  const Range columns = domain_.columns();
  const int shares = thread_count() > 1 ? 3 * thread_count() : 1;
  const int length = std::clamp(columns.size() / shares, 1, kLongestStretch);
  // If there are too few columns for that, each mode is a task of its own.
  const int modes = fields_.harmonics.modes();
  const int groups = columns.size() < shares ? modes : 1;
  parallel_for(round_up(columns.size(), length) / length * groups, [&](int index) {
    const std::int64_t first = columns.begin + std::int64_t{index / groups} * length;
    const int mode = index % groups;
    apply_to_stretch(law, curl, columns.overlap({first, first + length}),
                     {mode, mode + modes / groups}, time, with_current);
  });
}

template <class Real>
void Maxwell<Real>::advance_e(std::int64_t step, bool with_current) {
  if (with_current) {
    const Harmonics harmonics = fields_.harmonics;
    domain_.neighbours().template exchange_halos<Real>(
        {{fields_.current, 0, harmonics.transverse(), stencils_.across.reach()},
         {fields_.current, harmonics.transverse(), harmonics.count(), stencils_.along.reach()}});
  }
  apply(Law::kAmpere, ampere_, static_cast<double>(step) + 0.5, with_current);
}

template <class Real>
void Maxwell<Real>::advance_b(std::int64_t step) {
  apply(Law::kFaraday, faraday_, static_cast<double>(step), false);
  share_b();
}

template <class Real>
void Maxwell<Real>::apply_to_plain_b(double step) {
  fill_ghost_rows_of_e(domain_.cells());
  share_e();
  apply(Law::kFaraday, make_operator(Law::kFaraday, step), {}, false);
}

template <class Real>
void Maxwell<Real>::add_curl_of_potential() {
  apply_to_plain_b(1);
  fields_.e.clear(domain_.cells().widened(kHalo));
}

template <class Real>
void Maxwell<Real>::start() {
  apply_to_plain_b(dt_ / 2);
  apply_to_plain_b(-dt_);
  // In the absorber, the curl includes the memory that the initial fields came with.
  const Harmonics harmonics = fields_.harmonics;
  for (const AbsorberTerm term : {kTurningOfR, kSlopeOfTheta, kSlopeOfZ, kTurningOfZ}) {
    const Component component = component_of(term);
    const int start = component == kR ? faraday_.absorber_start_r : faraday_.absorber_start_z;
    for (int harmonic = 0; harmonic < harmonics.count() && domain_.layout().grid().open_r;
         ++harmonic) {
      for (std::int64_t z = domain_.cells().begin; z < domain_.cells().end; ++z) {
        const Real* memory =
            fields_.absorber.slice(fields_.memory_at(Law::kFaraday, term, harmonic), z);
        Real* b = fields_.b.slice(harmonics.at(component, harmonic), z) + start;
        for (int j = 0; j < kAbsorberRows; ++j) b[j] += faraday_.step / 2 * memory[j];
      }
    }
  }
  fill_ghost_rows(fields_.b, domain_.cells(), magnetic_stagger, domain_.layout());
  share_b();
}

template <class Real>
void Maxwell<Real>::fill_ghost_rows_of_e(Range cells) {
  fill_ghost_rows(fields_.e, cells, electric_stagger, domain_.layout());
}

template <class Real>
void Maxwell<Real>::share_e() {
  const Harmonics harmonics = fields_.harmonics;
  const auto reach = static_cast<int>(stencils_.on_e.c.size());
  domain_.neighbours().template exchange_halos<Real>(
      {{fields_.e, 0, harmonics.transverse(), std::max(reach, kCentredReach)},
       {fields_.e, harmonics.transverse(), harmonics.count(), kGatherReach}});
}

template <class Real>
void Maxwell<Real>::share_b() {
  const Harmonics harmonics = fields_.harmonics;
  domain_.neighbours().template exchange_halos<Real>(
      {{fields_.b, 0, harmonics.transverse(), static_cast<int>(stencils_.on_b.c.size())},
       {fields_.b_mean, 0, harmonics.transverse(), kGatherReach},
       {fields_.b_mean, harmonics.transverse(), harmonics.count(), kCentredReach}});
}

template class Maxwell<float>;
template class Maxwell<double>;

}  // namespace dualwake
