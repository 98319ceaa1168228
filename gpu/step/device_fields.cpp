#include "gpu/step/device_fields.hpp"

#include "modes/fields/absorbers.hpp"
#include "modes/fields/ghost_rows.hpp"
#include "modes/views/views.hpp"

namespace dualwake::gpu {
namespace {

DeviceMatrix ghost_matrix(const Layout& layout, Stagger (*stagger_of)(int)) {
  return {layout,
          [&](Slab<double>& slice) {
            fill_ghost_rows(slice, {0, 1}, stagger_of, layout);
          },
          true};
}

}  // namespace

template <class Real>
DeviceFields<Real>::DeviceFields(State<Real>& state, const Box& box)
    : state_(state),
      box_(box),
      nodes_(2 * box.harmonics.of_vector(), box.cells, box.stride),
      scratch_(nodes_.planes(), box.cells, box.stride),
      electric_ghosts_(ghost_matrix(state.plan.layout, electric_stagger)),
      magnetic_ghosts_(ghost_matrix(state.plan.layout, magnetic_stagger)),
      reached_(std::size_t{1} * box.columns * box.tiles) {
  for (const Field field : {kE, kB, kMeanB, kAbsorber, kCurrent})
    slabs_.emplace_back(on_host(field).harmonics(), box.cells, on_host(field).stride());
  ampere_ = make_curl(Law::kAmpere);
  faraday_ = make_curl(Law::kFaraday);
  const Numerics& numerics = state.deck.numerics;
  row_centres_ = make_taps(1, numerics.radial_compensation());
  row_faces_ = make_taps(4, numerics.radial_compensation());
  cell_centres_ = make_taps(1, numerics.axial_compensation());
  cell_faces_ = make_taps(kCentringPoints, numerics.axial_compensation());
}

template <class Real>
Slab<Real>& DeviceFields<Real>::on_host(Field field) {
  Fields<Real>& fields = state_.fields;
  return *std::array{&fields.e, &fields.b, &fields.b_mean, &fields.absorber,
                     &fields.current}[field];
}

template <class Real>
Pointer<Real> DeviceFields<Real>::keep(std::span<const Real> values) {
  return constants_.emplace_back(values).pointer();
}

template <class Real>
Curl<Real> DeviceFields<Real>::make_curl(Law law) {
  const CurlOperator<Real>& host = state_.maxwell.curl(law);
  const bool ampere = law == Law::kAmpere;
  const auto keep_stretch = [&](const Stretch<Real>& stretch) {
    std::vector<Real> values(stretch.decay.begin(), stretch.decay.end());
    values.insert(values.end(), stretch.gain.begin(), stretch.gain.end());
    return keep(values);
  };
  std::vector<Real> axial_steps;
  for (const auto& steps : host.axial_steps)
    axial_steps.insert(axial_steps.end(), steps.begin(), steps.end());
  return {.harmonics = box_.harmonics,
          .ampere = ampere,
          .shift = host.shift,
          .lanes = host.lanes,
          .step = host.step,
          .ratio = {keep(host.ratio), static_cast<int>(host.ratio.size())},
          .filter = {keep(host.filter), static_cast<int>(host.filter.size())},
          .inverse_r_of_r = keep(host.inverse_r_of_r),
          .inverse_r_of_z = keep(host.inverse_r_of_z),
          .inverse_height = keep(host.inverse_height),
          .outer = keep(host.outer),
          .inner = keep(host.inner),
          .axial_steps = keep(axial_steps),
          .absorber_start_r = host.absorber_start_r,
          .absorber_start_z = host.absorber_start_z,
          .stretches = {keep_stretch(host.radius_of_r), keep_stretch(host.slope),
                        keep_stretch(host.radius_of_z)},
          .target = slabs_[ampere ? kE : kB].view(),
          .source = slabs_[ampere ? kB : kE].view(),
          .strips = scratch_.view(),
          .mean = ampere ? Planes<Real>{} : slabs_[kMeanB].view(),
          .current = {},
          .absorber = slabs_[kAbsorber].view(),
          .first_memory = state_.fields.memory_at(law, kTurningOfR, 0)};
}

template <class Real>
Taps<Real> DeviceFields<Real>::make_taps(int points, double compensation) {
  const auto plain = points == 1 ? std::vector{1.0} : interpolation_weights(points, 0.5);
  const auto weight = [&](int k) { return k >= 0 && k < points ? plain[k] : 0; };
  const int more = compensation != 0 ? 1 : 0;
  std::vector<Real> taps;
  for (int k = -more; k < points + more; ++k) {
    taps.push_back(static_cast<Real>(
        weight(k) + compensation * (2 * weight(k) - weight(k - 1) - weight(k + 1))));
  }
  return {keep(taps), points + 2 * more, (points - 1) / 2 + more};
}

template <class Real>
void DeviceFields<Real>::upload(Field field, Range cells) {
  constexpr int kAtOnce = 1024;
  for (std::int64_t z = cells.begin; z < cells.end; z += kAtOnce)
    slabs_[field].upload(cells.overlap({z, z + kAtOnce}), on_host(field), packed_);
  if (box_.periodic) slabs_[field].wrap_halos();
}

template <class Real>
void DeviceFields<Real>::download(Field field, Range cells, Range lanes) {
  const int at_once = std::max(1024 * box_.stride / lanes.size(), 1);
  for (std::int64_t z = cells.begin; z < cells.end; z += at_once)
    slabs_[field].download(cells.overlap({z, z + at_once}), lanes, on_host(field), packed_);
}

template <class Real>
void DeviceFields<Real>::shift(int cells) {
  for (const Field field : {kE, kB, kMeanB, kAbsorber}) slabs_[field].shift(cells, scratch_);
}

template <class Real>
void DeviceFields<Real>::centre() {
  reached_.clear();
  launch(slices(nodes_.planes(), CentreRows<Real>::kMargin),
         CentreRows<Real>{box_, slabs_[kE].view(), slabs_[kMeanB].view(), scratch_.view(),
                          row_centres_, row_faces_, static_cast<Real>(state_.plan.negligible_field),
                          reached()});
  launch(slices(nodes_.planes(), kCentredMargin),
         CentreCells<Real>{box_.harmonics, box_.nr, scratch_.view(), nodes(), cell_centres_,
                           cell_faces_});
}

template <class Real>
void DeviceFields<Real>::apply(const Curl<Real>& curl, double time) {
  std::array<Real, 2 * kDampedCells> damping;
  for (int i = 0; i < 2 * kDampedCells; ++i) {
    const int cell = i < kDampedCells ? i : i + box_.cells - 2 * kDampedCells;
    const double z = static_cast<double>(box_.first_cell + cell) + (curl.ampere ? 0.5 : 0);
    damping[i] = static_cast<Real>(axial_damping(state_.plan.layout, z, time, box_.dt));
  }
  const Pointer<Real> dampings = damping_.upload(damping);
  launch(slices(box_.harmonics.transverse(), curl.ratio.count - 1), FillStrips<Real>{curl});
  launch(slices(box_.harmonics.of_vector(), 0),
         AddCurl<Real>{curl, box_.cells, dampings, static_cast<Real>(kAbsurdField),
                       blown_up_.pointer()});
  const SliceMatrix ghosts = (curl.ampere ? electric_ghosts_ : magnetic_ghosts_).view();
  launch(box_.cells * ghosts.count, curl.ampere ? 1 : 2,
         FillGhostRows<Real>{ghosts, curl.target, curl.mean});
}

template <class Real>
void DeviceFields<Real>::advance_e(bool with_current) {
  ampere_.current = with_current ? current().view() : Planes<Real>{};
  if (box_.periodic && with_current) current().wrap_halos();
  apply(ampere_, static_cast<double>(state_.step) + 0.5);
  if (box_.periodic) slabs_[kE].wrap_halos();
}

template <class Real>
void DeviceFields<Real>::advance_b() {
  apply(faraday_, static_cast<double>(state_.step) + 1);
  if (!box_.periodic) return;
  slabs_[kB].wrap_halos();
  slabs_[kMeanB].wrap_halos();
}

template class DeviceFields<float>;
template class DeviceFields<double>;

}  // namespace dualwake::gpu
