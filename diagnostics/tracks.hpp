#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// tracks.h5. The root keeps the tracks in memory and writes the file whole.
///
/// With `track.count`, the tracked particles are those with the lowest sample_rank among all that
/// ever reached the energy. A newcomer with a lower rank displaces the highest, so the final
/// sample is fair however the species filled.
class Tracks : public Diagnostic {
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

 protected:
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

  /// Which particles a sample takes, by their sample_rank.
  struct Choice {
    std::vector<std::uint64_t> followed;  ///< sorted
    std::size_t count = 0;
    double min_kinetic = 0;  ///< of a newcomer

    [[nodiscard]] bool follows(std::uint64_t rank) const {
      return std::ranges::binary_search(followed, rank);
    }
    /// Whether it follows the particle, or would let it in.
    [[nodiscard]] bool may_take(std::uint64_t id) const;
  };

  /// Collective.
  Choice choose(const RunView& run, int species);
  /// `sample` is the index among the species' steps.
  static void append_record(Bytes& records, std::uint64_t sample, const ParticleView& particle,
                            const Units& units, const std::vector<Attribute>& attributes);
  /// Takes in all ranks' records. Collective.
  void store(const RunView& run, int species, const Bytes& records);
  /// Puts further steps among those of a species. No track has a sample at them yet.
  void widen_steps(const Deck& deck, int species, std::vector<std::int64_t> steps);

  std::vector<OfSpecies> species_;

 private:
  void sample_species(const RunView& run, int species);
  void write_file(const RunView& run) const;

  double next_write_ = 0;  ///< wall time
};

}  // namespace dualwake
