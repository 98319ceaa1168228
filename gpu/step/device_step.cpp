#include "gpu/step/device_step.hpp"

#include "modes/energy/accounting.hpp"
#include "modes/energy/metered_antennas.hpp"
#include "modes/fields/boosted_energy.hpp"
#include "modes/views/views.hpp"
#include "modes/window/window.hpp"

namespace dualwake::gpu {

template <class Real>
void DeviceStep<Real>::take_over() {
  for (const Field field : {kE, kB, kMeanB, kAbsorber})
    device_.fields.upload(field, state_.domain.cells());
  device_.take_from_tiles();
}

template <class Real>
void DeviceStep<Real>::advance() {
  {
    const auto timer = state_.timers.measure(Phase::kWindow);
    copy_.forget_tiles();
    follow_window();
  }
  {
    const auto timer = state_.timers.measure(Phase::kParticles);
    state_.pushes += pass_.advance();
  }
  {
    const auto timer = state_.timers.measure(Phase::kCurrent);
    pass_.finish_current();
  }
  const auto timer = state_.timers.measure(Phase::kFields);
  advance_fields();
  ++state_.step;
  if (device_.fields.has_blown_up()) {
    copy_.need_all({kE});
    check_fields(state_, 1);
  }
  state_.deck.frame.moves() ? fetch_boosted_outflow() : fetch_outflow();
  count_outflow(state_);
}

template <class Real>
void DeviceStep<Real>::follow_window() {
  // New plasma starts with half a kick, which the host gives it.
  const Range loaded = state_.loader.columns_of(fresh_lattice(state_), state_.step);
  if (loaded.size() > 0)
    copy_.need({kE, kMeanB}, state_.plan.layout.cells(loaded).widened(kGatherReach));
  dualwake::follow_window(state_);
  if (state_.domain.columns().begin != device_.box.first_column) copy_.forget_fields();
  device_.follow_window();
  if (loaded.size() > 0) device_.take_from_tiles();
}

template <class Real>
std::vector<Range> DeviceStep<Real>::antenna_cells() const {
  const Frame& frame = state_.deck.frame;
  std::vector<Range> ranges;
  for (const Laser& laser : state_.deck.lasers) {
    if (!frame.moves() && !laser.antenna_z) continue;
    const double middle = frame.moves() ? frame.z_at_lab_place(antenna_place(laser, frame),
                                                               state_.plan.time(state_.step))
                                        : launch_z(laser);
    const double reach = (frame.moves() ? kAntennaReach + 4 : antenna_length(laser) / 2) +
                         static_cast<double>(state_.plan.stencils.on_b.c.size()) + 2;
    const Range cells =
        state_.domain.cells().overlap({static_cast<std::int64_t>(std::floor(middle - reach)),
                                       static_cast<std::int64_t>(std::ceil(middle + reach))});
    if (cells.size() > 0) ranges.push_back(cells);
  }
  return ranges;
}

template <class Real>
void DeviceStep<Real>::advance_fields() {
  const std::vector<Range> driven = antenna_cells();
  const auto fetch = [&](Field field) {
    for (const Range cells : driven) copy_.need({field}, cells.widened(kCentredReach));
  };
  const bool boosted = state_.deck.frame.moves();
  fetch(kE);
  if (boosted) fetch(kMeanB);
  MeteredAntennas<Real> antennas(state_);

  device_.fields.advance_e(state_.particles.deposits());
  copy_.forget_fields();
  fetch(kE);
  antennas.drive();
  for (const Range cells : driven) device_.fields.upload(kE, cells);

  device_.fields.advance_b();
  if (boosted) fetch(kMeanB);
  antennas.count_work();
  copy_.forget_fields();
}

template <class Real>
void DeviceStep<Real>::hold_audited(std::span<const Range> cells) {
  const Selection selection = copy_.in_cells(cells);
  for (int s = 0; s < std::ssize(state_.deck.species); ++s) {
    const Species& species = state_.deck.species[s];
    if (species.mobile && !species.test) copy_.hold(s, selection);
  }
}

template <class Real>
void DeviceStep<Real>::fetch_outflow() {
  const Layout& layout = state_.plan.layout;
  const Range all = state_.domain.cells();
  if (state_.step % kFlowSpacing == 0) {
    copy_.need_rim();
    const Range inside = layout.window(state_.step).widened(-2);
    if (layout.back_padding() > 0) copy_.need({kE, kMeanB}, {all.begin, inside.begin});
    if (layout.front_padding() > 0 && !layout.window_at_light_speed())
      copy_.need({kE, kMeanB}, {inside.end, all.end});
  }
  const Range dropped{all.begin, layout.cells(layout.columns(state_.step + 1)).begin};
  if (dropped.size() == 0) return;
  copy_.need({kE, kMeanB, kCurrent}, dropped);
  hold_audited(std::array{dropped});
}

template <class Real>
void DeviceStep<Real>::fetch_boosted_outflow() {
  if (state_.step % kBoostedFlowSpacing != kBoostedFlowSpacing / 2) return;
  const AuditedBox box(state_.plan.layout, static_cast<double>(state_.step));
  const std::array ends{box.back_cells().widened(kCentredReach),
                        box.front_cells().widened(kCentredReach)};
  copy_.need_rim();
  for (const Range cells : ends) copy_.need({kE, kMeanB}, cells);
  hold_audited(ends);

  // The work of an external E is sampled from all particles that feel it.
  const Deck& deck = state_.deck;
  if (deck.external[0].empty() && deck.external[1].empty() && deck.external[2].empty()) return;
  for (int s = 0; s < std::ssize(deck.species); ++s) {
    if (deck.species[s].feels_external() && !deck.species[s].test) copy_.hold(s, {});
  }
}

/// The host adds up the fields, and the particles in a boosted box's soft ends. The device adds up
/// all other particles.
template <class Real>
EnergyAccount DeviceStep<Real>::measure_energy() {
  const Layout& layout = state_.plan.layout;
  const bool boosted = state_.deck.frame.moves();
  Range inner = layout.cells(layout.columns(state_.step + 1)).overlap(state_.domain.cells());
  if (!boosted) {
    copy_.need_all({kE, kMeanB, kCurrent});
    hold_audited({});
  } else if (state_.step % kBoostedAuditEvery == 0) {
    const AuditedBox box(layout, static_cast<double>(state_.step));
    inner = inner.overlap({box.back_cells().end + 2, box.front_cells().begin - 2});
    const Range all = box.cells().widened(2);
    copy_.need_all({kE, kMeanB});
    hold_audited(std::array{Range{all.begin, inner.begin}, Range{inner.end, all.end}});
  } else {
    if ((state_.step + 1) % kBoostedAuditEvery == 0) copy_.need_all({kE, kMeanB});
    return dualwake::measure_energy(state_);
  }

  EnergyAccount account = dualwake::measure_energy(state_);
  for (int s = 0; s < std::ssize(state_.deck.species); ++s) {
    const Species& species = state_.deck.species[s];
    if (!species.mobile || species.test) continue;
    const std::vector<CellSums>& cells = copy_.cell_sums(s);
    double sum = 0;
    for (std::int64_t z = inner.begin; z < inner.end; ++z) {
      const CellSums& own = cells[z - device_.box.first_cell];
      sum += (boosted ? own.audited : own.kinetic).value();
    }
    account[species.is_beam() ? kInBeams : kInPlasma] += species.mass * sum;
  }
  return account;
}

template class DeviceStep<float>;
template class DeviceStep<double>;

}  // namespace dualwake::gpu
