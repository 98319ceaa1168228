#pragma once

#include <mutex>

#include "diagnostics/boosted/under_way.hpp"
#include "diagnostics/tracks.hpp"

namespace dualwake {

/// The laboratory's tracks, from a boosted run: each particle is sampled as it passes their times.
class LabTracks final : public Tracks {
 public:
  explicit LabTracks(const Deck& deck) : Tracks(deck), sampling_(deck.species.size()) {}

  void attach(const RunView& run) override;
  [[nodiscard]] bool is_due(const RunView& /*run*/) const override { return true; }
  void sample(const RunView& run, Warnings& warnings) override;
  void sample_end(const RunView& /*run*/, Warnings& /*warnings*/) override {}
  void review(const RunView& run, Warnings& warnings) const override;
  Bytes save(const RunView& run) override;
  void restore(const RunView& run, const std::optional<Section>& saved) override;

 private:
  struct Sampling {
    UnderWay<std::uint64_t> samples;  ///< their indices
    Choice choice;
    Bytes records;  ///< of this step
  };

  void see(const RunView& run, int species, std::span<const Passage> passages);
  /// Adds the samples under way that a restart newly asks for. Each particle still gets those that
  /// it has yet to pass.
  void reschedule(const RunView& run, int species);

  std::vector<Sampling> sampling_;  ///< by species
  std::mutex mutex_;
};

}  // namespace dualwake
