#pragma once

// The deck under study, and its variants as overrides.

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "modes/plan/workload.hpp"
#include "tools/run/setup.hpp"

namespace dualwake {

/// The same physics with other numerics.
struct Variant {
  int nz = 0, nr = 0, modes = 0;
  std::int64_t steps = 0;
  bool on_time = false;         ///< it ends at Subject::end, and not up to a step later
  int further_rows = 0;         ///< beyond the deck's r_max
  bool full_rings = false;      ///< plasmas have at least 2 x modes particles in a ring
  bool more_particles = false;  ///< twice the rings, and twice the particles of a bunch
  int seed = 0;                 ///< added to the deck's
  bool slower_frame = false;    ///< with half the gamma squared, which its errors go as
};

class Subject {
 public:
  /// Throws InputError for a deck that is bad, or that has nothing to study.
  Subject(std::filesystem::path deck, std::vector<std::string> overrides);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const Deck& deck() const { return setup_.deck; }
  [[nodiscard]] Variant as_given() const;

  [[nodiscard]] double gamma(const Variant& variant = {}) const;
  /// The c t at which the figures are compared, in the deck's cells.
  [[nodiscard]] double end() const { return end_; }
  /// Whether the deck's last step goes so far beyond time.end that the figures may show it.
  [[nodiscard]] bool overshoots() const { return end_ != setup_.plan.time(setup_.plan.steps); }
  /// Whether the deck has a plasma or a Gaussian bunch, and so particle counts to vary.
  [[nodiscard]] bool has_samples() const;
  [[nodiscard]] bool is_random() const;
  [[nodiscard]] bool has_thin_rings() const;
  /// By how much dz and dr can grow before the pulses, the bunches or the plasma are unresolved.
  [[nodiscard]] double slack_in_z() const;
  [[nodiscard]] double slack_in_r() const;

  /// The user's overrides, and those that leave out every output that can be left out.
  [[nodiscard]] std::vector<std::string> common_overrides() const;
  [[nodiscard]] std::vector<std::string> overrides_of(const Variant& variant) const;
  /// The whole deck with the user's own outputs, at the same intervals in time.
  [[nodiscard]] std::string text_of(const Variant& variant) const;

  [[nodiscard]] double courant(const Variant& variant) const;
  /// The rows that make a variant's box so many times as wide.
  [[nodiscard]] int further_rows(const Variant& variant, double times) const;
  [[nodiscard]] double r_max_um(const Variant& variant) const;
  /// From a count of cells and particles, so that it is the same on any machine.
  [[nodiscard]] double core_seconds(const Variant& variant) const;

  /// The variant, with more steps if it needs them to be stable. Throws InputError if it cannot
  /// run.
  [[nodiscard]] Variant made_stable(Variant variant) const;

 private:
  [[nodiscard]] std::vector<Zone> zones(std::size_t species, const Variant& variant) const;
  [[nodiscard]] std::string length_text(double length) const;
  [[nodiscard]] Setup load(const Variant& variant) const;

  std::filesystem::path path_;
  std::vector<std::string> overrides_;
  Setup setup_;
  Workload workload_;
  double end_ = 0;
  double slower_frame_cost_ = 1;  ///< over that of the deck's own
  mutable std::map<std::vector<std::string>, std::int64_t> stable_steps_;
};

}  // namespace dualwake
