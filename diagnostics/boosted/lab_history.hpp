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

  [[nodiscard]] std::uint32_t version() const override { return kVersion; }
  void attach(const RunView& run) override;
  [[nodiscard]] bool is_due(const RunView& /*run*/) const override { return true; }
  void sample(const RunView& run, Warnings& warnings) override;
  void sample_end(const RunView& /*run*/, Warnings& /*warnings*/) override {}
  Bytes save(const RunView& run) override;
  void restore(const RunView& run, const std::optional<Section>& saved) override;

  /// After a restart: the first laboratory step that none of a species' particles above a kinetic
  /// energy has passed yet, so that a new output of them is whole from there on. Collective.
  [[nodiscard]] std::int64_t first_whole_step(const RunView& run, int species, double energy) const;

 private:
  static constexpr std::uint32_t kVersion = 2;

  /// This rank's terms of some sums, in any order.
  struct Tally {
    std::vector<ExactSum> sums;
    double peak = 0;
    // Of a beam, in gamma - 1. They tell for which cuts the sums hold, since a restart may change
    // it.
    double lowest_counted = INFINITY, highest_left_out = -1;
    bool lacks_squares = false;  ///< of some weights, which version 1 did not sum

    Tally& operator+=(const Tally& other);
    void pack(Bytes& bytes) const;
    void unpack(ByteReader& reader, std::uint32_t version);
    /// Of all particles that have passed, counted or not.
    [[nodiscard]] double highest() const {
      return std::max(std::isinf(lowest_counted) ? -1 : peak, highest_left_out);
    }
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
    bool beams_only = false;  ///< a restart added it after the front of the box had passed its time
  };
  enum Part { kTotals, kLedger, kBeam, kParts };
  static std::size_t tally_of(int species, Part part) { return 1 + kParts * species + part; }

  void see(const RunView& run, int species, std::span<const Passage> passages);
  void overlook(const RunView& run, int species, double kinetic, std::span<const double> times);
  void sample_column(const RunView& run, std::int64_t column);
  void add_events(const RunView& run, std::int64_t column);
  void finish(const RunView& run, std::int64_t step, Row& row, Warnings& warnings);
  /// Marks the beams that this run does not watch.
  static void mark_unwatched(const Deck& deck, Row& row);
  static Row read_row(const Deck& deck, ByteReader& reader, std::uint32_t version);
  /// Makes the rows under way those of output.history_every, as far as they can still be given.
  void reschedule(const RunView& run);

  UnderWay<Row> rows_;
  Row next_;                     ///< takes the ledgers' events beyond the last row
  std::vector<Ledger> ledgers_;  ///< up to the last finished row, on the root
  std::mutex mutex_;
};

}  // namespace dualwake
