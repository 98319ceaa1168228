#pragma once

#include <mutex>

#include "diagnostics/boosted/lab_history.hpp"
#include "diagnostics/boosted/lab_meshes.hpp"
#include "diagnostics/boosted/under_way.hpp"
#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// The openPMD files, the histograms and the summary's beams of a boosted run. The root collects
/// the pieces of each laboratory snapshot, and hands the whole to the laboratory's own diagnostics.
class LabSnapshots final : public Diagnostic {
 public:
  static constexpr const char* kName = "lab_snapshots";

  /// The history must be restored first.
  explicit LabSnapshots(const LabHistory& history) : history_(history) {}

  [[nodiscard]] std::string name() const override { return kName; }
  [[nodiscard]] std::uint32_t version() const override { return 2; }
  void attach(const RunView& run) override;
  [[nodiscard]] bool is_due(const RunView& /*run*/) const override { return true; }
  void sample(const RunView& run, Warnings& warnings) override;
  void summarise(const RunView& run, Json& summary) override;

  Bytes save(const RunView& run) override;
  void restore(const RunView& run, const std::optional<Section>& saved) override;
  [[nodiscard]] std::size_t bulk_parts() const override;
  [[nodiscard]] Bytes bulk_part(std::size_t index) const override;
  void restore_bulk_part(const Bytes& bytes) override;

  /// Why a restart from this state could not have the deck's last step; empty if it could.
  static std::string obstacle_to_end(const Deck& deck, const Plan& plan, const Section& saved);

 private:
  /// What a snapshot collects. A restart may have changed what the deck asks for.
  struct Contents {
    std::vector<int> meshes;   ///< channels
    std::vector<double> cuts;  ///< the least energy of each species; infinite for none
    Spectra spectra{};         ///< of this rank's particles

    [[nodiscard]] bool covers(const Contents& wanted) const;
    /// Leaves out what the other does not have.
    void narrow_to(const Contents& other);
    /// Leaves out of a deck's outputs what needs more than this.
    void narrow(Deck& deck) const;
  };

  /// What the outputs that are due at a laboratory step need; or all that any step does.
  static Contents wanted_at(const Deck& deck, const Plan& plan, std::optional<std::int64_t> step);
  static UnderWay<Contents> read_state(const Plan& plan, ByteReader& reader, std::uint32_t version);
  /// Adds the particles that a restart newly asks for to the steps that none of them has passed.
  void reschedule(const RunView& run);
  void see_spectrum(const RunView& run, int species, std::span<const Passage> passages);
  void see(const RunView& run, int species, std::span<const Passage> passages);
  void collect(const RunView& run);
  void finish_snapshots(const RunView& run, Warnings& warnings);
  void write_snapshot(const RunView& run, const Contents& contents, Warnings& warnings);

  const LabHistory& history_;
  UnderWay<Contents> snapshots_;
  Pieces pieces_;  ///< of this step
  Slab<double> density_{0, 0};
  std::mutex mutex_;
  std::unique_ptr<Spool> spool_;
  std::string beams_;          ///< the summary's entries for the last snapshot, as JSON
  std::int64_t checked_ = -1;  ///< the last laboratory step whose outputs have been dealt with
};

}  // namespace dualwake
