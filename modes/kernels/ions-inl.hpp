// Field ionization: which ions to look at, and their rates.

#if defined(DUALWAKE_IONS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_IONS_INL
#undef DUALWAKE_IONS_INL
#else
#define DUALWAKE_IONS_INL
#endif

#include <hwy/cache_control.h>

#include "modes/kernels/gather-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

template <class D>
HWY_INLINE hn::Vec<D> length(D d, hn::Vec<D> a, hn::Vec<D> b) {
  return root(hn::MulAdd(a, a, hn::MulAdd(b, b, constant(d, 1e-30))));
}

/// The largest |E| around the azimuth, or a little more. A mode's transverse field is two parts of
/// fixed length that turn in opposite senses. `value` gives a harmonic of a component.
template <class D, class Value>
HWY_INLINE hn::Vec<D> bound_on_ring(D d, const Value& value, Harmonics harmonics) {
  const auto cosine = [&](int c, int m) DUALWAKE_INLINE {
    return harmonics.has_cosines(electric_parity(c)) ? value(c, harmonics.cosine(m)) : hn::Zero(d);
  };
  const auto sine = [&](int c, int m) DUALWAKE_INLINE {
    return harmonics.has_sines(electric_parity(c)) ? value(c, harmonics.sine(m)) : hn::Zero(d);
  };
  auto across = length(d, cosine(kR, 0), cosine(kTheta, 0));
  auto along = hn::Abs(cosine(kZ, 0));
  for (int m = 1; m < harmonics.modes(); ++m) {
    const auto parts = length(d, cosine(kR, m) + sine(kTheta, m), cosine(kTheta, m) - sine(kR, m)) +
                       length(d, cosine(kR, m) - sine(kTheta, m), cosine(kTheta, m) + sine(kR, m));
    across = hn::MulAdd(constant(d, 0.5), parts, across);
    along += hn::Abs(cosine(kZ, m)) + hn::Abs(sine(kZ, m));
  }
  return length(d, across, along);
}

template <class Real>
Real bound_field(const Fields<Real>& fields, Workspace<Real>& scratch) {
  using D = Full<Real>;
  const D d;
  const Range cells = scratch.box.cells.widened(kGatherMargin);
  const int first_row = scratch.box.first_row - kGatherMargin;
  // Rows past the end of a slice belong to the next one.
  const int rows = fields.e.stride() - kGhostRows - first_row;
  const Frame& frame = scratch.ions.frame;
  Real* const on_rings = scratch.centred.slices[0].data() + kNodeRows;
  for (int i = 0; i < cells.size(); ++i) {
    const Real* e = fields.e.rows(0, cells.begin + i) + first_row;
    for (int j = 0; j < kNodeRows; j += kLanes<D>) {
      const auto own = [&](int c, int harmonic) DUALWAKE_INLINE {
        const Real* values = e + j + fields.harmonics.at(c, harmonic) * fields.e.harmonic_size();
        __builtin_prefetch(values + kTileRows + kNodeRows - 1, 0, 2);  // for the next tile out
        return hn::LoadU(d, values);
      };
      const auto at_rest = [&](int c, int harmonic) DUALWAKE_INLINE {
        if (c == kZ) return own(c, harmonic);
        const Real* b = fields.b_mean.rows(fields.harmonics.at(1 - c, harmonic), cells.begin + i) +
                        first_row + j;
        const auto centred = hn::LoadU(d, b) + hn::LoadU(d, b + fields.b_mean.stride());
        return constant(d, frame.gamma()) *
               hn::MulAdd(constant(d, (0.5 - c) * frame.beta()), centred, own(c, harmonic));
      };
      const auto bound = frame.moves() ? bound_on_ring(d, at_rest, fields.harmonics)
                                       : bound_on_ring(d, own, fields.harmonics);
      hn::Store(hn::IfThenElseZero(hn::FirstN(d, std::clamp(rows - j, 0, kLanes<D>)), bound), d,
                on_rings + i * kNodeRows + j);
    }
  }
  // An ion's weights lie almost wholly on the nine nearest rings. Their components are still
  // staggered, so the gathered field can be a little larger.
  const auto margin = constant(d, 1.15);
  auto largest = hn::Zero(d);
  for (int at = kNodeRows; at < (cells.size() - 1) * kNodeRows; at += kLanes<D>) {
    auto bound = hn::Zero(d);
    for (int step = -1; step <= 1; ++step) {
      const Real* rings = on_rings + at + step * kNodeRows;
      bound = hn::Max(hn::Max(bound, hn::Load(d, rings)),
                      hn::Max(hn::LoadU(d, rings - 1), hn::LoadU(d, rings + 1)));
    }
    // The first and last rows have wrapped around, and hold no ions.
    const auto row = hn::Iota(d, at % kNodeRows);
    bound = hn::IfThenElseZero(hn::And(row > hn::Zero(d), row < constant(d, kNodeRows - 1)),
                               margin * bound);
    hn::Store(bound, d, &scratch.ions.field_bounds[at]);
    largest = hn::Max(largest, bound);
  }
  return hn::GetLane(hn::MaxOfLanes(d, largest));
}

template <class Real>
void find_exposed(const RateTable<Real>& table, Real largest, const ParticleSchema& schema,
                  const ParticleArray<Real>& ions, Workspace<Real>& scratch) {
  using D = Full<Real>;
  const D d;
  const auto last = (scratch.box.width() + 2 * kGatherMargin - 1) * kNodeRows - 1;
  const std::span thresholds(table.threshold.begin(),
                             std::ranges::lower_bound(table.threshold, largest));
  for (int at = kNodeRows; at <= last; at += kLanes<D>) {
    auto state = hn::Zero(d);
    for (const Real threshold : thresholds) {
      const auto reached = hn::Load(d, &scratch.ions.field_bounds[at]) > hn::Set(d, threshold);
      state += hn::IfThenElseZero(reached, constant(d, 1));
    }
    hn::Store(state, d, &scratch.ions.safe_states[at]);
  }

  const auto origin = constant(d, (kGatherMargin + scratch.box.half_width()) * kNodeRows +
                                      kGatherMargin - scratch.box.first_row);
  const auto safe_in_tile = constant(d, static_cast<double>(thresholds.size()));
  for (int i = 0; i < ions.size(); i += kLanes<D>) {
    const auto level = hn::Load(d, ions.column(schema.level) + i);
    if (hn::AllFalse(d, level < safe_in_tile)) continue;
    const auto r = length(d, hn::Load(d, ions.column(ParticleSchema::kX) + i),
                          hn::Load(d, ions.column(ParticleSchema::kY) + i));
    const auto z = hn::Floor(hn::Load(d, ions.column(ParticleSchema::kZ) + i));
    const auto cell =
        in_range(hn::MulAdd(z, constant(d, kNodeRows), hn::Floor(row_at(scratch.rows, r)) + origin),
                 d, last + 1);
    const auto safe = hn::GatherIndex(d, scratch.ions.safe_states.data(),
                                      hn::ConvertTo(hn::RebindToSigned<D>(), cell));
    if (hn::AllFalse(d, hn::And(level < safe, hn::FirstN(d, std::min(ions.size() - i, kLanes<D>)))))
      continue;
    scratch.ions.exposed.push_back(i);
    hwy::Prefetch(ions.column(schema.depth) + i);
  }
}

/// Each ion's entry of a table by charge state.
template <class D, class Real>
HWY_INLINE hn::Vec<D> by_state(D d, const std::vector<Real>& values, hn::Vec<D> level, int states) {
  const auto index = hn::ConvertTo(hn::RebindToSigned<D>(), level);
  if (states > kLanes<D>) return hn::GatherIndex(d, values.data(), index);
  return hn::TableLookupLanes(hn::LoadU(d, values.data()), hn::IndicesFromVec(d, index));
}

template <class K, class Real>
void expose_ions(const RateTable<Real>& table, const ParticleSchema& schema,
                 ParticleArray<Real>& ions, Workspace<Real>& scratch) {
  using D = typename K::D;
  const D d;
  alignas(64) BatchValues<Real, 3> position{};
  alignas(64) BatchValues<Real, 3> field{};
  constexpr int kVectors = kBatch / kLanes<D>;
  const auto states = static_cast<int>(table.threshold.size());
  for (int start = 0; start < std::ssize(scratch.ions.exposed); start += kVectors) {
    const int count =
        std::min(kVectors, static_cast<int>(scratch.ions.exposed.size()) - start) * kLanes<D>;
    const auto ion_at = [&](int i) {
      return scratch.ions.exposed[start + i / kLanes<D>] + i % kLanes<D>;
    };
    for (int i = 0; i < count; i += kLanes<D>) {
      for (int c = 0; c < 3; ++c)
        hn::Store(hn::Load(d, ions.column(c) + ion_at(i)), d, &position[c][i]);
    }
    locate<K>(position[0].data(), position[1].data(), position[2].data(), count, scratch);
    const Frame& frame = scratch.ions.frame;
    frame.moves() ? gather<K, true>(count, scratch) : gather<K, false>(count, scratch);
    std::uint64_t spent = 0;
    for (int i = 0; i < count; i += kLanes<D>) {
      const GatheredFields<K, D> fields(scratch, i);
      auto e = fields.cartesian_e();
      if (frame.moves()) {
        e = field_at_rest(e, fields.cartesian_b(), constant(d, frame.gamma()),
                          constant(d, frame.beta()));
      }
      for (int c = 0; c < 3; ++c) hn::Store(e[c], d, &field[c][i]);
      Real* depths = ions.column(schema.depth) + ion_at(i);
      const auto level = hn::Load(d, ions.column(schema.level) + ion_at(i));
      const auto begun = hn::Load(d, &position[2][i]) >= hn::Set(d, scratch.ions.first_z);
      const auto rate = tunnelling_rate(dot(e, e), by_state(d, table.log_scale, level, states),
                                        by_state(d, table.power, level, states),
                                        by_state(d, table.field_scale, level, states));
      const auto depth = hn::Load(d, depths) - hn::IfThenElseZero(begun, rate);
      hn::Store(depth, d, depths);
      spent |= mask_bits(depth < hn::Zero(d), d) << i;
    }
    for_set_bits(spent, count, [&](int i) {
      if (ion_at(i) >= ions.size()) return;
      scratch.ions.ionized.push_back(ion_at(i));
      scratch.ions.fields.push_back({field[0][i], field[1][i], field[2][i]});
    });
  }
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
