#pragma once

// The deck under study, and what it would be with other numerics.

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "planning/forecast/cost.hpp"
#include "tools/run/setup.hpp"

namespace dualwake {

/// Of one run of a study. All of them have the deck's physics.
struct RunNumerics {
  int nz = 0, nr = 0, modes = 0;
  std::int64_t steps = 0;
  bool on_time = false;         ///< it ends at StudiedDeck::end, and not up to a step later
  int further_rows = 0;         ///< beyond the deck's r_max
  bool full_rings = false;      ///< plasmas have at least 2 x modes particles in a ring
  bool more_particles = false;  ///< twice the rings, and twice the particles of a bunch
  int seed = 0;                 ///< added to the deck's
  bool slower_frame = false;    ///< with half the gamma squared, which its errors go as
};

class StudiedDeck {
 public:
  /// Throws InputError for a deck that is bad, or that has nothing to study.
  StudiedDeck(std::filesystem::path deck, std::vector<std::string> overrides);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const Deck& deck() const { return setup_.deck; }
  [[nodiscard]] RunNumerics as_given() const;

  [[nodiscard]] double gamma(const RunNumerics& numerics = {}) const;
  /// The c t at which the figures are compared, in the deck's cells.
  [[nodiscard]] double end() const { return end_; }
  /// Whether the deck's last step goes so far beyond time.end that the figures may show it.
  [[nodiscard]] bool overshoots() const { return end_ != setup_.plan.time(setup_.plan.steps); }
  /// Whether the deck has a plasma or a Gaussian bunch, and so particle counts to vary.
  [[nodiscard]] bool has_samples() const;
  [[nodiscard]] bool is_random() const;
  [[nodiscard]] bool has_thin_rings() const;
  /// By how much dz and dr can grow before the pulses, the bunches or the plasma are unresolved.
  [[nodiscard]] double room_to_coarsen_z() const;
  [[nodiscard]] double room_to_coarsen_r() const;

  // These three are in overrides.cpp.
  /// The user's overrides, and those that leave out every output that can be left out.
  [[nodiscard]] std::vector<std::string> common_overrides() const;
  [[nodiscard]] std::vector<std::string> overrides_of(const RunNumerics& numerics) const;
  /// The whole deck with the user's own outputs, at the same intervals in time.
  [[nodiscard]] std::string text_of(const RunNumerics& numerics) const;

  [[nodiscard]] double courant(const RunNumerics& numerics) const;
  /// The rows that make a run's box so many times as wide.
  [[nodiscard]] int further_rows(const RunNumerics& numerics, double times) const;
  [[nodiscard]] double r_max_um(const RunNumerics& numerics) const;
  /// From a count of cells and particles, so that it is the same on any machine.
  [[nodiscard]] double core_seconds(const RunNumerics& numerics) const;

  /// With more steps, if the run needs them to be stable. Throws InputError if it cannot be made.
  [[nodiscard]] RunNumerics made_stable(RunNumerics numerics) const;

 private:
  void keep_choices();
  [[nodiscard]] std::vector<Zone> zones(std::size_t species, const RunNumerics& numerics) const;
  [[nodiscard]] std::string length_text(double length) const;
  [[nodiscard]] std::string zones_text(const std::vector<Zone>& zones) const;
  [[nodiscard]] Setup load(const RunNumerics& numerics) const;

  std::filesystem::path path_;
  std::vector<std::string> overrides_;
  Setup setup_;
  Workload workload_;
  double end_ = 0;
  double slower_frame_cost_ = 1;  ///< over that of the deck's own
  mutable std::map<std::vector<std::string>, std::int64_t> stable_steps_;
};

}  // namespace dualwake
