#pragma once

#include <limits>
#include <map>
#include <vector>

#include "core/io/hdf5.hpp"
#include "diagnostics/laboratory/laboratory.hpp"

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
  void follow(Laboratory& lab, Warnings& warnings) override;
  void write(const Laboratory& lab, bool closing) override;
  void rescue(const Laboratory& lab) const override { write_file(lab); }
  /// Warns of ids that no particle had.
  void review(const Laboratory& lab, Warnings& warnings) const override;
  Bytes save(Laboratory& lab) override;
  void restore(Laboratory& lab, const std::optional<Section>& saved) override;
  [[nodiscard]] bool restores_on_root() const override { return true; }

 private:
  struct Track {
    std::uint64_t id = 0;
    double weight = 0;
    std::uint64_t first = 0;     ///< the index of its first sample among the species' times
    std::vector<double> values;  ///< [sample][quantity]
  };
  struct OfSpecies {
    std::vector<Attribute> attributes;  ///< that a sample has after position and momentum
    std::vector<std::int64_t> steps;
    std::map<std::uint64_t, Track> by_rank;  ///< on the root
    std::vector<RankedId> followed;          ///< its keys and ids, on all ranks
    std::shared_ptr<const TrackedIds> ids;   ///< that the next samples take, on all ranks
  };

  /// Adds those of some steps that are due. Each particle gets the ones that it has yet to pass.
  void add_steps(const Laboratory& lab, int species, const Tracking& request, Range candidates);
  /// For the steps under way; nothing if there are none. Collective.
  std::optional<Watch> watch_of(const Laboratory& lab, int species, const Tracking& request);
  /// Takes in the particles that have just come to its times. Collective.
  void take_samples(Laboratory& lab, const Watch& watch, const Tracking& request);
  /// Threads may store those of different tracks that exist. `in_all` is about the run's number of
  /// samples.
  static void store_samples(const Bytes& all, std::size_t in_all, OfSpecies& own);
  // In track_file.cpp.
  [[nodiscard]] double file_bytes(const Laboratory& lab) const;
  void write_file(const Laboratory& lab) const;
  void write_species(const Laboratory& lab, int species, const h5::Node& file) const;
  /// The names of a sample's values.
  static std::vector<std::string> quantities_of(const Deck& deck, std::size_t species);

  static constexpr double kAbsent = std::numeric_limits<double>::quiet_NaN();
  std::vector<OfSpecies> species_;
  double next_write_ = 0;  ///< wall time
};

}  // namespace dualwake
