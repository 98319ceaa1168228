#include "diagnostics/common/run_view.hpp"

#include "core/parallel/threads.hpp"

namespace dualwake {

std::vector<double> RunView::by_column(
    std::size_t size, const std::function<void(std::int64_t, std::span<double>)>& measure) const {
  const Range columns = state.columns();
  std::vector<double> own(columns.size() * size);
  parallel_for(columns.size(),
               [&](int i) { measure(columns.begin + i, std::span(own).subspan(i * size, size)); });
  return communicator.all_gather(own);
}

std::vector<double> sum_records(const std::vector<double>& records, std::size_t size,
                                std::optional<std::size_t> peak) {
  std::vector<double> sums(size);
  for (std::size_t i = 0; i < records.size(); ++i) {
    double& sum = sums[i % size];
    sum = i % size == peak ? std::max(sum, records[i]) : sum + records[i];
  }
  return sums;
}

const char* version() {
  return DUALWAKE_VERSION;
}

}  // namespace dualwake
