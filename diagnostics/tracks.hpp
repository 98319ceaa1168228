#pragma once

#include <map>
#include <vector>

#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// tracks.h5. The root keeps the tracks in memory and writes the file whole.
///
/// With `track.count`, the tracked particles are those with the lowest sample_rank among all that
/// ever reached the energy. A newcomer with a lower rank displaces the highest, so the final
/// sample is fair however the species filled.
class Tracks final : public Diagnostic {
 public:
  explicit Tracks(const Deck& deck);

  [[nodiscard]] std::string name() const override { return "tracks"; }
  [[nodiscard]] bool is_due(const RunView& run) const override;
  void sample(const RunView& run, Warnings& warnings) override;
  void sample_end(const RunView& run, Warnings& warnings) override;
  void write(const RunView& run, bool closing) override;
  void rescue(const RunView& run) const override { write_file(run); }
  /// Warns of ids that no particle had.
  void review(const RunView& run, Warnings& warnings) const override;
  Bytes save(const RunView& run) override;
  void restore(const RunView& run, const std::optional<Section>& saved) override;
  [[nodiscard]] bool restores_on_root() const override { return true; }

 private:
  struct Track {
    std::uint64_t id = 0;
    double weight = 0;
    std::uint64_t first = 0;     ///< the index of its first sample among the species' times
    std::vector<double> values;  ///< [sample][quantity]
  };
  struct OfSpecies {
    std::vector<std::int64_t> steps;
    std::map<std::uint64_t, Track> by_rank;  ///< on the root
  };

  void sample_species(const RunView& run, int species);
  void store(const RunView& run, int species, const Bytes& records);
  void write_file(const RunView& run) const;

  std::vector<OfSpecies> species_;
  double next_write_ = 0;  ///< wall time
};

}  // namespace dualwake
