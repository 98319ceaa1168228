#pragma once

#include <optional>
#include <vector>

#include "diagnostics/laboratory/laboratory.hpp"

namespace dualwake {

/// One particle's momentum from step to step, in the laboratory.
struct Orbit {
  /// Its Larmor energy in each step, in units of Units::radiation_time.
  [[nodiscard]] std::vector<double> energies() const;

  double weight = 0;
  std::vector<double> t;
  std::vector<Vector3> u;
};

/// Keeps every step of a fair sample of a species' radiating particles: those whose sample_rank is
/// below a bound. The bound falls whenever the sample would outgrow its memory.
class OrbitSample {
 public:
  /// Over all ranks. Only the fewest orbits of a very long run have more.
  static constexpr double kMostPoints = 6e5, kMostOrbits = 2000, kFewestOrbits = 8;
  struct Point {
    std::uint64_t id;
    std::int32_t step;
    float weight;
    double t;
    Vector3 u;
  };

  /// Follows each push. Collective.
  void follow(const Laboratory& lab, int species);
  /// Up to a time, on the root. A particle that was too slow in between has several. Collective.
  [[nodiscard]] std::vector<Orbit> orbits(const Communicator& communicator, double until) const;
  /// Whether it has all particles.
  [[nodiscard]] bool is_whole() const { return below_ == UINT64_MAX; }

  /// Collective.
  void pack(const Communicator& communicator, Bytes& bytes) const;
  /// On the root, and then `share_bound` on all ranks.
  void unpack(ByteReader& reader);
  void share_bound(const Communicator& communicator) {
    below_ = communicator.all_gather(std::vector{below_}).front();
  }

 private:
  std::uint64_t below_ = UINT64_MAX;
  std::optional<TrackedIds> ids_;  ///< of those below it, once they are needed
  std::vector<Point> points_;
};

/// How far orbits are from circles. Both are means, weighted by the radiated energy.
struct Wiggle {
  explicit Wiggle(const std::vector<Orbit>& orbits);

  [[nodiscard]] bool suits_synchrotron() const { return !(strength < 4 || steadiness < 0.8); }

  /// K: sqrt(2) times the rms swing of u across its mean, while it radiates.
  double strength = 0;
  /// The share of the force that stays the same while it would turn u by 1 / gamma. A weak and fast
  /// wiggle on top of a strong one lowers this.
  double steadiness = 0;
};

}  // namespace dualwake
