#pragma once

#include <mutex>

#include "core/support/exact_sum.hpp"
#include "diagnostics/boosted/under_way.hpp"
#include "diagnostics/history.hpp"

namespace dualwake {

/// The laboratory's history, from a boosted run. Beams count as each particle passes a row's time.
/// Fields and the totals of a plasma are sampled every few steps, and interpolated along light
/// rays.
class LabHistory final : public History {
 public:
  using History::History;

  void attach(const RunView& run) override;
  [[nodiscard]] bool is_due(const RunView& /*run*/) const override { return true; }
  void sample(const RunView& run, Warnings& warnings) override;
  void sample_end(const RunView& /*run*/, Warnings& /*warnings*/) override {}
  Bytes save(const RunView& run) override;
  void restore(const RunView& run, const std::optional<Section>& saved) override;

 private:
  /// This rank's terms of some sums, in any order.
  struct Tally {
    std::vector<ExactSum> sums;
    double peak = 0;

    /// The entry `peak_at` is no term, but a candidate for the peak.
    void add(std::span<const double> terms, std::optional<std::size_t> peak_at = {});
    /// Moves all ranks' terms to the root. Collective.
    void collect(const Communicator& communicator);
    [[nodiscard]] std::vector<double> values(std::size_t size,
                                             std::optional<std::size_t> peak_at = {}) const;
  };
  /// Of the fields; then for each species of its totals, of its ledger since the row before, and of
  /// its beam.
  struct Row {
    std::vector<Tally> tallies;
    double min_energy = 0;
    std::vector<int> beams;  ///< the output species when it began
  };
  enum Part { kTotals, kLedger, kBeam, kParts };
  static std::size_t tally_of(int species, Part part) { return 1 + kParts * species + part; }

  void see(const RunView& run, int species, std::span<const Passage> passages);
  void sample_column(const RunView& run, std::int64_t column);
  void add_events(const RunView& run, std::int64_t column);
  void finish(const RunView& run, std::int64_t step, Row& row, Warnings& warnings);

  UnderWay<Row> rows_;
  Row next_;                     ///< takes the ledgers' events beyond the last row
  std::vector<Ledger> ledgers_;  ///< up to the last finished row, on the root
  std::mutex mutex_;
};

}  // namespace dualwake
