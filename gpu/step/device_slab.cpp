#include "gpu/step/device_slab.hpp"

namespace dualwake::gpu {

DeviceMatrix::DeviceMatrix(const Layout& layout, const Operation& operation, bool in_place) {
  // No value draws on one that is half as many lanes away, so a comb measures many at once.
  constexpr int kSpacing = 32;
  const int planes = layout.harmonics().of_vector();
  const int stride = layout.stride();
  std::vector<std::vector<SliceMatrix::Term>> by_result(std::size_t{1} * planes * stride);
  Slab<double> comb(planes, stride, {0, 1});
  for (int source = 0; source < planes; ++source) {
    for (int first = 0; first < std::min(kSpacing, stride); ++first) {
      comb.clear({0, 1});
      for (int lane = first; lane < stride; lane += kSpacing) comb.slice(source, 0)[lane] = 1;
      operation(comb);
      for (int at = 0; at < planes * stride; ++at) {
        const int lane = at % stride;
        const int tooth = first + floor_divide(lane - first + kSpacing / 2, kSpacing) * kSpacing;
        if (const double factor = comb.slice(at / stride, 0)[lane]; factor != 0)
          by_result[at].push_back({source, tooth, factor});
      }
    }
  }

  std::vector<SliceMatrix::Result> results;
  std::vector<SliceMatrix::Term> terms;
  for (int at = 0; at < planes * stride; ++at) {
    const auto& own = by_result[at];
    const bool stays =
        own.size() == 1 && own[0].plane * stride + own[0].lane == at && own[0].factor == 1;
    if (in_place ? stays : own.empty()) continue;
    const auto first = static_cast<int>(terms.size());
    terms.insert(terms.end(), own.begin(), own.end());
    results.push_back({at / stride, at % stride, first, static_cast<int>(terms.size())});
  }
  results_ = Buffer<SliceMatrix::Result>(results.size());
  results_.upload(results);
  terms_.upload(terms);
}

}  // namespace dualwake::gpu
