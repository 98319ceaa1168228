// Times the two layouts of the particle kernel on one tile: the program's own, in which lanes run
// over a node's values and a step's sums, and one in which they run over the particles of a cell.
// The second is given its particles already sorted, so its time is a lower bound.

#include <fmt/format.h>

#include <chrono>
#include <complex>
#include <memory>
#include <random>

#include "modes/kernels/particle-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {
namespace {

using K = Variant<float, 2, 2>;
using D = K::D;
using V = hn::Vec<D>;
constexpr int kWidth = kLanes<D>;
constexpr int kValues = 18;
constexpr int kTransverse = 3 * transverse_sums(2);
constexpr int kAxial = 3 * axial_sums(2);

/// All lanes of the vector at `i` share their nodes, so each value is a broadcast.
void gather_cell(int i, Workspace<float>& work) {
  const D d;
  const std::ptrdiff_t index = work.gather.node[i];
  const float* main = in_register(&work.staged.nodes[index * K::node_size(work)]);
  const float* spare = in_register(&work.staged.spare_nodes[index * kSpareValues]);
  std::array<V, kValues> sums;
  unrolled<9>([&](int point) DUALWAKE_INLINE {
    const int j = point / 3;
    const int node = point % 3 + (j > 0 ? (j - 1) * kNodeStride + kNodeColumns : 0);
    V weight = hn::Load(d, &work.gather.z_weights[point % 3][i]);
    if (j > 0) weight *= hn::Load(d, &work.gather.r_weights[j - 1][i]);
    unrolled<kValues>([&](int v) DUALWAKE_INLINE {
      const V value = hn::Set(d, v < main_values(K::kHarmonics)
                                     ? main[node * K::node_size(work) + v]
                                     : spare[node * kSpareValues + v - main_values(K::kHarmonics)]);
      sums[v] = point == 0 ? weight * value : hn::MulAdd(weight, value, sums[v]);
    });
  });
  float* out = &work.gather.values[i];
  unrolled<kValues>([&](int v) DUALWAKE_INLINE { hn::Store(sums[v], d, out + v * kBatch); });
}

/// Adds the total over the lanes of each vector to a value of `out`, and clears the vectors.
template <std::size_t kCount>
HWY_INLINE void add_totals(std::array<V, kCount>& vectors, float* out) {
  const D d;
  constexpr int kBlocks = kWidth / kBlock<D>;
  unrolled<(kCount + kWidth - 1) / kWidth>([&](int part) DUALWAKE_INLINE {
    std::array<V, kBlocks> totals;
    unrolled<kBlocks>([&](int g) DUALWAKE_INLINE {
      Block<D> block;
      unrolled<kBlock<D>>([&](int k) DUALWAKE_INLINE {
        const std::size_t at = part * kWidth + g * kBlock<D> + k;
        block[k] = at < kCount ? std::exchange(vectors[at % kCount], hn::Zero(d)) : hn::Zero(d);
      });
      block = transpose_blocks(d, block);
      totals[g] = block[0];
      for (int k = 1; k < kBlock<D>; ++k) totals[g] += block[k];
    });
    for (int count = kBlocks / 2; count > 0; count /= 2) {
      for (int g = 0; g < count; ++g) {
        totals[g] = alternate_blocks<false>(d, totals[2 * g], totals[2 * g + 1]) +
                    alternate_blocks<true>(d, totals[2 * g], totals[2 * g + 1]);
      }
    }
    add_to(totals[0], d, out + part * kWidth);
  });
}

/// The kernel with lanes over the particles of a cell. Each cell fills whole vectors.
class ByCell {
 public:
  void advance(const PushSettings<float>& settings, ParticleArray<float>& particles,
               Workspace<float>& work) {
    for (int start = 0; start < particles.size(); start += kBatch) {
      const int count = std::min(kBatch, particles.size() - start);
      locate<K>(particles, start, count, work);
      for (int i = 0; i < count; i += kWidth) gather_cell(i, work);
      push<K, false>(settings, particles, start, count, work);
      follow<K>(settings, particles, start, count, work);
      std::uint64_t leaving = 0;
      for (int i = 0; i < count; i += kWidth) leaving |= deposit(i, work) << i;
      // Those that leave their cell take the general deposit.
      if (leaver_count_ + std::popcount(leaving) > kBatch) deposit_leavers(work);
      for_set_bits(leaving, count, [&](int i) { leavers_.set(leaver_count_++, work.steps, i); });
    }
    finish_cell(work);
    deposit_leavers(work);
  }

 private:
  std::uint64_t deposit(int i, Workspace<float>& work) {
    const D d;
    const Steps<float>& steps = work.steps;
    if (work.gather.node[i] != node_) finish_cell(work);
    node_ = work.gather.node[i];
    const auto from_r = spline<2>(d, hn::Load(d, &steps.from.r[i]));
    const auto to_r = spline<2>(d, hn::Load(d, &steps.to.r[i]));
    const auto from_z = spline<2>(d, hn::Load(d, &steps.from.z[i]));
    const auto to_z = spline<2>(d, hn::Load(d, &steps.to.z[i]));
    const auto leaves = hn::Or(from_r.anchor != to_r.anchor, from_z.anchor != to_z.anchor);
    TransverseFactors<K> across;
    across.fill(steps, i, K::kHarmonics, from_r.weights, to_r.weights);
    V flux = hn::Zero(d);
    unrolled<3>([&](int k) DUALWAKE_INLINE {
      const V mean = hn::IfThenZeroElse(leaves, from_z.weights[k] + to_z.weights[k]);
      unrolled<kTransverse>([&](int s) DUALWAKE_INLINE {
        transverse_[k][s] = hn::MulAdd(mean, across.transverse[s], transverse_[k][s]);
      });
      if (k == 2) return;
      flux += hn::IfThenZeroElse(leaves, from_z.weights[k] - to_z.weights[k]);
      unrolled<kAxial>([&](int s) DUALWAKE_INLINE {
        axial_[k][s] = hn::MulAdd(flux, across.axial[s], axial_[k][s]);
      });
    });
    return mask_bits(hn::And(leaves, hn::Load(d, &steps.charge[i]) != hn::Zero(d)), d);
  }

  void finish_cell(Workspace<float>& work) {
    const SumLayout<K> layout(work);
    const int row = node_ / kNodeStride + 1 - kGatherMargin + kAnchorMargin;
    const int z = node_ % kNodeStride - kGatherMargin + kDepositMargin;
    float* sums = &work.deposit.sums[(row * layout.columns + z) * layout.size];
    for (int k = 0; k < 3; ++k) add_totals(transverse_[k], sums + k * layout.size);
    for (int k = 0; k < 2; ++k)
      add_totals(axial_[k], sums + (k + 1) * layout.size + layout.first_axial);
  }

  void deposit_leavers(Workspace<float>& work) {
    if (leaver_count_ == 0) return;
    std::swap(work.steps, leavers_);
    deposit_batch<K>(std::exchange(leaver_count_, 0), work);
    std::swap(work.steps, leavers_);
  }

  std::array<std::array<V, kTransverse>, 3> transverse_{};
  std::array<std::array<V, kAxial>, 2> axial_{};
  Steps<float> leavers_;
  int leaver_count_ = 0;
  int node_ = 0;
};

/// The same warm particles twice, sorted by cell: as they are, and with each cell padded.
std::array<ParticleArray<float>, 2> warm_plasma(int per_cell, const ParticleSchema& schema,
                                                const TileBox& box) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> inside(0.001, 0.999);
  std::normal_distribution<float> thermal(0, 0.1);
  std::array both{ParticleArray<float>(schema), ParticleArray<float>(schema)};
  for (int cell = 0; cell < box.width() * kTileRows; ++cell) {
    const int row = box.first_row + cell / box.width();
    const int count = std::poisson_distribution<int>(per_cell)(random);
    for (int p = 0; p < round_up(count, kWidth); ++p) {
      const auto place = std::polar<float>(row + inside(random), 6.283 * inside(random));
      const std::array<float, 7> values{place.real(),
                                        place.imag(),
                                        cell % box.width() - box.half_width() + inside(random),
                                        p < count ? 1.F : 0.F,
                                        thermal(random),
                                        thermal(random),
                                        thermal(random)};
      for (auto& particles : std::span(both).subspan(p < count ? 0 : 1)) {
        const int i = particles.add(0);
        for (int c = 0; c < schema.columns; ++c) particles.column(c)[i] = values[c];
      }
    }
  }
  return both;
}

void compare(int per_cell) {
  const ParticleSchema schema(Species{}, 2);
  const PushSettings<float> settings{.schema = schema,
                                     .kick_time = 0.574,
                                     .drift_time = 0.574,
                                     .transverse_unit = 7.5,
                                     .charge = -1,
                                     .wall_row = 96,
                                     .external = {}};
  Numerics numerics{};
  numerics.shape = K::kShape;
  const auto work = std::make_unique<Workspace<float>>(numerics, K::kHarmonics);
  work->box = {{0, kColumnWidth}, 2 * kTileRows};
  std::mt19937 random(2);
  for (auto* nodes : {&work->staged.nodes, &work->staged.spare_nodes}) {
    for (float& value : *nodes) value = std::normal_distribution<float>(0, 0.01)(random);
  }
  const auto plasmas = warm_plasma(per_cell, schema, work->box);
  const auto by_cell = std::make_unique<ByCell>();

  std::array<std::vector<double>, 2> times;
  std::array<std::vector<float>, 2> currents;
  for (int round = 0; round < 2000; ++round) {
    const int layout = round % 2;
    ParticleArray<float> particles = plasmas[layout];
    work->departed.clear();
    const auto start = std::chrono::steady_clock::now();
    layout == 0 ? advance<K>(settings, particles, *work)
                : by_cell->advance(settings, particles, *work);
    const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
    times[layout].push_back(time.count() / plasmas[0].size());
    currents[layout].resize(9 * work->box.deposit_size() + kMaxLanes);
    collect_deposit<K>(*work, currents[layout].data());
  }

  float difference = 0;
  for (std::size_t i = 0; i < currents[0].size(); ++i)
    difference = std::max(difference, std::abs(currents[0][i] - currents[1][i]));
  for (auto& series : times) std::ranges::sort(series);
  fmt::print("| {} | {:.0f} | {:.0f} | {:.0e} |\n", per_cell, times[0][times[0].size() / 2],
             times[1][times[1].size() / 2], difference / std::ranges::max(currents[0]));
}

}  // namespace
}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

int main() {  // NOLINT(bugprone-exception-escape): a benchmark may abort
  fmt::print("Median ns per particle, with {}\n\n", hwy::TargetName(HWY_TARGET));
  fmt::print("| Per cell | Any order | Sorted by cell | Difference of J |\n|---|---|---|---|\n");
  for (const int per_cell : {4, 8, 16, 32, 128}) dualwake::HWY_NAMESPACE::compare(per_cell);
}
