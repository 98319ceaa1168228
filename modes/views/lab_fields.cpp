// A boosted frame's fields and particles, as the laboratory has them at the same events.

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modes/views/lab_fields.cpp"
#include <hwy/foreach_target.h>

#include <tuple>

#include "modes/fields/centring.hpp"
#include "modes/fields/whole_harmonics.hpp"
#include "modes/kernels/lanes-inl.hpp"
#include "modes/views/views.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {
namespace {

using Doubles = hn::Vec<Full<double>>;
/// Some rows of E and then of B.
using RowBlock = std::array<std::array<double, kMaxLanes>, 6>;

template <class Real>
HWY_INLINE void sample_rows(const AxialSample& sample, const Slab<Real>& slab, int harmonic,
                            int first_row, double* out) {
  const Full<double> d;
  std::array<Doubles, kMaxLanes / kLanes<Full<double>>> sums;
  sums.fill(hn::Zero(d));
  for (int k = 0; k < AxialSample::kPoints; ++k) {
    if (sample.weights[k] == 0) continue;
    const Real* rows = slab.slice(harmonic, sample.first + k) + first_row;
    for (int j = 0; j < std::ssize(sums); ++j) {
      sums[j] = mul_add(constant(d, sample.weights[k]), load_as(d, rows + j * kLanes<Full<double>>),
                        sums[j]);
    }
  }
  for (int j = 0; j < std::ssize(sums); ++j) hn::StoreU(sums[j], d, out + j * kLanes<Full<double>>);
}

/// E_r has the rows and the parity of B_theta, and E_theta those of B_r.
HWY_INLINE void rows_to_lab(const Frame& frame, RowBlock& rows) {
  for (int j = 0; j < kMaxLanes; ++j) {
    Vector3 e{rows[0][j], rows[1][j], rows[2][j]};
    Vector3 b{rows[3][j], rows[4][j], rows[5][j]};
    frame.fields_to_lab(e, b);
    for (int c = 0; c < 3; ++c) {
      rows[c][j] = e[c];
      rows[3 + c][j] = b[c];
    }
  }
}

template <class Real>
HWY_FLATTEN void read_fields(const Fields<Real>& fields, Frame frame, double z, double* out) {
  const Harmonics harmonics = fields.harmonics;
  const Harmonics whole(harmonics.modes());
  const int stride = fields.e.stride();
  const std::array samples{AxialSample(z, false), AxialSample(z, true)};
  std::vector<WholeHarmonic> sources;
  sources.reserve(2 * whole.of_vector());
  for (int index = 0; index < 2 * whole.of_vector(); ++index)
    sources.emplace_back(harmonics, whole.harmonic_at(index),
                         node_parity(whole.component_at(index)));
  for (int first = 0; first < stride; first += kMaxLanes) {
    RowBlock rows;
    for (int harmonic = 0; harmonic < whole.count(); ++harmonic) {
      // With a mirror, a mode's cosine and sine come from the same array.
      const int stored = sources[harmonic].harmonic;
      if (harmonic == 0 || stored != sources[harmonic - 1].harmonic) {
        for (int c = 0; c < 3; ++c) {
          const int at = harmonics.at(c, stored);
          sample_rows(samples[c == kZ ? 1 : 0], fields.e, at, first, rows[c].data());
          sample_rows(samples[c == kZ ? 0 : 1], fields.b_mean, at, first, rows[3 + c].data());
        }
        rows_to_lab(frame, rows);
      }
      for (int c = 0; c < 6; ++c) {
        const int index = whole.at(c, harmonic);
        const double factor = sources[index].factor;
        for (int j = 0; j < kMaxLanes; ++j) out[index * stride + first + j] = factor * rows[c][j];
      }
    }
  }
}

/// The laboratory's charge and kinetic energy of some particles, and the cells that they are in.
struct TotalsBatch {
  static constexpr int kMost = 64;
  alignas(64) std::array<double, kMost> charge, energy, cell;
};

template <class Real>
HWY_INLINE void fill_batch(const Species& species, const ParticleSchema& schema, Frame frame,
                           const ParticleArray<Real>& particles, int first, int count,
                           TotalsBatch& batch) {
  const Full<double> d;
  const Doubles one = constant(d, 1);
  const Doubles beta = constant(d, frame.beta());
  for (int i = 0; i < count; i += kLanes<Full<double>>) {
    const int at = first + i;
    Triple<Doubles> u;
    for (int c = 0; c < 3; ++c) {
      u[c] = schema.precise ? hn::Load(d, particles.wide(ParticleSchema::kWideMomentum + c) + at)
                            : load_as(d, particles.column(schema.momentum + c) + at);
    }
    const Doubles gamma = sqrt(dot_plus(u, u, one));
    const Doubles lab_gamma = constant(d, frame.gamma()) * mul_add(beta, u[2], gamma);
    u[2] = constant(d, frame.gamma()) * mul_add(beta, gamma, u[2]);
    // Density over gamma is the same in any frame, and gamma - 1 is u^2 / (1 + gamma).
    const Doubles share = load_as(d, particles.column(ParticleSchema::kWeight) + at) * lab_gamma /
                          (gamma * (one + lab_gamma));
    const Doubles charge = schema.level >= 0 ? load_as(d, particles.column(schema.level) + at)
                                             : constant(d, species.charge);
    hn::Store(share * (one + lab_gamma) * charge, d, &batch.charge[i]);
    hn::Store(share * dot(u, u) * constant(d, species.mass), d, &batch.energy[i]);
    const Doubles z =
        load_as(d, particles.column(ParticleSchema::kZ) + at) + constant(d, kColumnWidth / 2.0);
    hn::Store(min(max(z, hn::Zero(d)), constant(d, kColumnWidth - 1)), d, &batch.cell[i]);
  }
}

template <class Real>
void add_totals(const Species& species, const ParticleSchema& schema, Frame frame,
                const ParticleArray<Real>& particles, SpeciesTotals* cells) {
  // Neighbours often share a cell. With sums of their own, they need not wait for each other.
  constexpr int kCopies = 4;
  std::array<std::array<SpeciesTotals, kColumnWidth>, kCopies> sums{};
  TotalsBatch batch;
  for (int first = 0; first < particles.size(); first += TotalsBatch::kMost) {
    const int count = std::min(TotalsBatch::kMost, particles.size() - first);
    fill_batch(species, schema, frame, particles, first, count, batch);
    for (int i = 0; i < count; ++i) {
      SpeciesTotals& sum = sums[i % kCopies][static_cast<int>(batch.cell[i])];
      sum.charge += batch.charge[i];
      sum.kinetic_energy += batch.energy[i];
    }
  }
  for (const auto& copy : sums) {
    for (int cell = 0; cell < kColumnWidth; ++cell) {
      cells[cell].charge += copy[cell].charge;
      cells[cell].kinetic_energy += copy[cell].kinetic_energy;
    }
  }
}

}  // namespace

/// Highway exports no templates, so one function hands them out.
template <class Real>
using LabKernels = std::pair<decltype(&read_fields<Real>), decltype(&add_totals<Real>)>;

void fill_lab_kernels(std::tuple<LabKernels<float>, LabKernels<double>>* both) {
  *both = {{read_fields<float>, add_totals<float>}, {read_fields<double>, add_totals<double>}};
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dualwake {
namespace {

HWY_EXPORT(fill_lab_kernels);

template <class Real>
auto lab_kernels() {
  using HWY_NAMESPACE::LabKernels;
  std::tuple<LabKernels<float>, LabKernels<double>> both;
  HWY_DYNAMIC_DISPATCH(fill_lab_kernels)(&both);
  return std::get<LabKernels<Real>>(both);
}

}  // namespace

template <class Real>
void read_lab_fields(const State<Real>& state, double z, std::span<double> out) {
  lab_kernels<Real>().first(state.fields, state.deck.frame, z, out.data());
}

template <class Real>
std::vector<SpeciesTotals> lab_totals(State<Real>& state, int species, std::int64_t column) {
  std::vector<SpeciesTotals> cells(kColumnWidth);
  for (const auto& tile : state.domain.column(column)) {
    if (tile.species[species].empty()) continue;
    lab_kernels<Real>().second(state.deck.species[species], state.domain.schema(species),
                               state.deck.frame, tile.species[species], cells.data());
  }
  return cells;
}

template void read_lab_fields(const State<float>&, double, std::span<double>);
template void read_lab_fields(const State<double>&, double, std::span<double>);
template std::vector<SpeciesTotals> lab_totals(State<float>&, int, std::int64_t);
template std::vector<SpeciesTotals> lab_totals(State<double>&, int, std::int64_t);

}  // namespace dualwake
#endif
