#pragma once

#include <optional>

namespace dualwake {

enum Component { kR = 0, kTheta = 1, kZ = 2 };

/// Whether a quantity keeps its sign in a mirror that holds the axis. Scalars do.
enum class Parity { kEven, kOdd };

/// Of E and J.
constexpr Parity electric_parity(int component) {
  return component == kTheta ? Parity::kOdd : Parity::kEven;
}
constexpr Parity magnetic_parity(int component) {
  return component == kTheta ? Parity::kEven : Parity::kOdd;
}

/// The unit vector across z that lies in a plane of symmetry.
struct Mirror {
  double x = 1, y = 0;
};

/// Which real arrays a field has. A scalar, or one component of a vector, is
/// F0 + sum (Cm cos m theta + Sm sin m theta), and its harmonics are F0, C1, S1, C2, S2, ...
///
/// With a mirror, theta counts from it. An even quantity then has F0, C1, C2, ..., and an odd one
/// has a harmonic of zeros, S1, S2, ...
class Harmonics {
 public:
  constexpr explicit Harmonics(int modes) : modes_(modes) {}
  constexpr Harmonics(int modes, Mirror mirror) : modes_(modes), mirrored_(true), mirror_(mirror) {}

  [[nodiscard]] constexpr int modes() const { return modes_; }
  [[nodiscard]] constexpr bool mirrored() const { return mirrored_; }
  /// Where theta is 0.
  [[nodiscard]] constexpr Mirror mirror() const { return mirror_; }
  [[nodiscard]] constexpr std::optional<Mirror> mirror_if_any() const {
    return mirrored_ ? std::optional(mirror_) : std::nullopt;
  }
  /// Of a scalar, or of one component.
  [[nodiscard]] constexpr int count() const { return mirrored_ ? modes_ : 2 * modes_ - 1; }

  [[nodiscard]] constexpr int mode(int harmonic) const {
    return mirrored_ ? harmonic : (harmonic + 1) / 2;
  }
  [[nodiscard]] constexpr bool is_sine(int harmonic, Parity parity = Parity::kEven) const {
    return mirrored_ ? parity == Parity::kOdd : harmonic > 0 && harmonic % 2 == 0;
  }
  [[nodiscard]] constexpr bool has_cosines(Parity parity) const {
    return !mirrored_ || parity == Parity::kEven;
  }
  [[nodiscard]] constexpr bool has_sines(Parity parity) const {
    return !mirrored_ || parity == Parity::kOdd;
  }
  [[nodiscard]] constexpr bool is_zero(int harmonic, Parity parity) const {
    return harmonic == 0 && !has_cosines(parity);
  }
  /// F0 counts as the cosine of mode 0.
  [[nodiscard]] constexpr int cosine(int mode) const {
    return mirrored_ || mode == 0 ? mode : 2 * mode - 1;
  }
  [[nodiscard]] constexpr int sine(int mode) const { return mirrored_ ? mode : 2 * mode; }

  /// d/dtheta turns C into S and back: (dF/dtheta)[harmonic] = signed_mode(harmonic)
  /// F[partner(harmonic)].
  [[nodiscard]] constexpr int partner(int harmonic) const {
    return is_sine(harmonic) ? cosine(mode(harmonic)) : sine(mode(harmonic));
  }
  /// `parity` is that of the derivative.
  [[nodiscard]] constexpr int signed_mode(int harmonic, Parity parity = Parity::kEven) const {
    return is_sine(harmonic, parity) ? -mode(harmonic) : mode(harmonic);
  }

  // A vector has the harmonics of its r, theta and z components in turn.
  [[nodiscard]] constexpr int at(int component, int harmonic) const {
    return component * count() + harmonic;
  }
  [[nodiscard]] constexpr int of_vector() const { return 3 * count(); }
  /// The harmonics of r and theta, which come before those of z.
  [[nodiscard]] constexpr int transverse() const { return 2 * count(); }
  [[nodiscard]] constexpr int component_at(int index) const { return index / count(); }
  [[nodiscard]] constexpr int harmonic_at(int index) const { return index % count(); }

 private:
  int modes_;
  bool mirrored_ = false;
  Mirror mirror_;
};

}  // namespace dualwake
