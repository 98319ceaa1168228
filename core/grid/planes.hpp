#pragma once

namespace dualwake {

enum Component { kR = 0, kTheta = 1, kZ = 2 };

/// Which real arrays a field has. A scalar, or one component of a vector, is
/// F0 + sum (Cm cos m theta + Sm sin m theta), and its planes are F0, C1, S1, C2, S2, ...
class Planes {
 public:
  constexpr explicit Planes(int modes) : modes_(modes) {}

  [[nodiscard]] constexpr int modes() const { return modes_; }
  /// Of a scalar, or of one component.
  [[nodiscard]] constexpr int count() const { return 2 * modes_ - 1; }
  constexpr operator int() const { return count(); }  // TRANSITIONAL

  [[nodiscard]] constexpr int mode(int plane) const { return (plane + 1) / 2; }
  [[nodiscard]] constexpr bool is_sine(int plane) const { return plane > 0 && plane % 2 == 0; }
  /// F0 counts as the cosine of mode 0.
  [[nodiscard]] constexpr int cosine(int mode) const { return mode > 0 ? 2 * mode - 1 : 0; }
  [[nodiscard]] constexpr int sine(int mode) const { return 2 * mode; }

  /// d/dtheta turns C into S and back: (dF/dtheta)[plane] = signed_mode(plane) F[partner(plane)].
  [[nodiscard]] constexpr int partner(int plane) const {
    return is_sine(plane) ? cosine(mode(plane)) : sine(mode(plane));
  }
  [[nodiscard]] constexpr int signed_mode(int plane) const {
    return is_sine(plane) ? -mode(plane) : mode(plane);
  }

  // A vector has the planes of its r, theta and z components in turn.
  [[nodiscard]] constexpr int at(int component, int plane) const {
    return component * count() + plane;
  }
  [[nodiscard]] constexpr int of_vector() const { return 3 * count(); }
  /// The planes of r and theta, which come before those of z.
  [[nodiscard]] constexpr int transverse() const { return 2 * count(); }
  [[nodiscard]] constexpr int component_at(int index) const { return index / count(); }
  [[nodiscard]] constexpr int plane_at(int index) const { return index % count(); }

 private:
  int modes_;
};

// TRANSITIONAL
constexpr int mode_of(int plane) {
  return (plane + 1) / 2;
}
constexpr int partner_of(int plane) {
  return Planes(1).partner(plane);
}
constexpr int signed_mode(int plane) {
  return Planes(1).signed_mode(plane);
}

}  // namespace dualwake
