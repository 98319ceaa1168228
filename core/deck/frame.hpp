#pragma once

#include <array>
#include <cmath>

namespace dualwake {

using Vector3 = std::array<double, 3>;

struct Event {
  double t = 0, z = 0;
};

/// A component of a four-vector, as so much of its t and so much of its z.
struct Projection {
  double of_t = 1, of_z = 0;

  [[nodiscard]] double operator()(double t, double z) const { return of_t * t + of_z * z; }
};

/// Converts between the laboratory and the frame in which a run is computed, each in its own
/// normalised units. The frame's unit of length is `doppler` times the laboratory's, so that z - t,
/// a laser's wavenumber and its E are the same numbers in both.
class Frame {
 public:
  Frame() = default;
  /// The frame's t and z count from `origin`, which is given in its own terms.
  explicit Frame(double gamma, Event origin = {})
      : gamma_(gamma),
        beta_(std::sqrt((gamma - 1) * (gamma + 1)) / gamma),
        doppler_(gamma * (1 + beta_)),
        origin_(origin) {}

  [[nodiscard]] constexpr bool moves() const { return gamma_ > 1; }
  [[nodiscard]] constexpr double gamma() const { return gamma_; }
  [[nodiscard]] constexpr double beta() const { return beta_; }
  [[nodiscard]] constexpr double doppler() const { return doppler_; }
  /// The laboratory's cells that one of the frame's holds at one time.
  [[nodiscard]] constexpr double contraction() const { return gamma_ * doppler_; }

  [[nodiscard]] constexpr Event to_lab(Event event) const {
    const double t = event.t + origin_.t;
    const double z = event.z + origin_.z;
    return {contraction() * (t + beta_ * z), contraction() * (z + beta_ * t)};
  }
  [[nodiscard]] Event from_lab(Event event) const {
    const double scale = gamma_ / doppler_;
    return {scale * (event.t - beta_ * event.z) - origin_.t,
            scale * (event.z - beta_ * event.t) - origin_.z};
  }
  /// Where the laboratory's clocks show `lab_t` at the frame's time t.
  [[nodiscard]] double z_at_lab_time(double lab_t, double t) const {
    return (lab_t / contraction() - t - origin_.t) / beta_ - origin_.z;
  }
  /// Where the laboratory's `lab_z` is at the frame's time t.
  [[nodiscard]] double z_at_lab_place(double lab_z, double t) const {
    return lab_z / contraction() - beta_ * (t + origin_.t) - origin_.z;
  }

  /// Laboratory time per unit of the frame's, along a path with this velocity in the frame.
  [[nodiscard]] constexpr double lab_pace(double velocity) const {
    return contraction() * (1 + beta_ * velocity);
  }
  [[nodiscard]] double velocity_from_lab(double velocity) const {
    return (velocity - beta_) / (1 - beta_ * velocity);
  }
  [[nodiscard]] Vector3 momentum_to_lab(const Vector3& u) const { return boosted(u, beta_); }
  [[nodiscard]] Vector3 momentum_from_lab(const Vector3& u) const { return boosted(u, -beta_); }

  [[nodiscard]] double weight_to_lab(double weight) const { return weight * doppler_; }
  [[nodiscard]] double weight_from_lab(double weight) const { return weight / doppler_; }
  /// Of matter at rest in the laboratory.
  [[nodiscard]] double density_from_lab(double density) const {
    return density * contraction() * doppler_;
  }
  /// The laboratory's rho and J_z, from the frame's.
  [[nodiscard]] Projection lab_charge() const {
    return {lab_current(gamma_), lab_current(gamma_ * beta_)};
  }
  [[nodiscard]] Projection lab_axial_current() const {
    return {lab_charge().of_z, lab_charge().of_t};
  }
  /// Of a component across z.
  [[nodiscard]] double lab_current(double current) const { return current / doppler_ / doppler_; }

  /// Turns E and B into the laboratory's, or back. Their first two components are x and y, or r and
  /// theta.
  void fields_to_lab(Vector3& e, Vector3& b) const { boost_fields(e, b, beta_, 1 / doppler_); }
  constexpr void fields_from_lab(Vector3& e, Vector3& b) const {
    boost_fields(e, b, -beta_, doppler_);
  }

 private:
  [[nodiscard]] Vector3 boosted(const Vector3& u, double beta) const {
    const double energy = std::sqrt(1 + u[0] * u[0] + u[1] * u[1] + u[2] * u[2]);
    return {u[0], u[1], gamma_ * (u[2] + beta * energy)};
  }
  constexpr void boost_fields(Vector3& e, Vector3& b, double beta, double unit) const {
    const double across = gamma_ * unit;
    const Vector3 new_e{across * (e[0] + beta * b[1]), across * (e[1] - beta * b[0]), unit * e[2]};
    b = {across * (b[0] - beta * e[1]), across * (b[1] + beta * e[0]), unit * b[2]};
    e = new_e;
  }

  double gamma_ = 1, beta_ = 0, doppler_ = 1;
  Event origin_;
};

}  // namespace dualwake
