// A wave k of the charge has omega = v k. With the Lorenz gauge of the grid, its potential obeys
// (L + [k]_E [k]_B - [omega]^2) phi = rho, where L is minus the transverse Laplacian, and
// A_z = [omega] phi / [k]_B. In the radial absorber L is stretched, and the absorber's memory is
// filled as if the charge had always been there; otherwise the start would radiate.

#include "modes/sources/space_charge.hpp"

#include <bit>
#include <unsupported/Eigen/FFT>

#include "modes/fields/absorbers.hpp"
#include "modes/fields/smooth_step.hpp"

namespace dualwake {
namespace {

/// Waves along z by row. Column j of a quantity on faces is the face above row j.
using Waves = Eigen::ArrayXXcd;

template <class Real>
class SteadyField {
 public:
  SteadyField(const Plan& plan, double velocity, Fields<Real>& fields)
      : plan_(plan),
        grid_(plan.layout.grid()),
        fields_(fields),
        rows_(plan.layout.rows()),
        cells_(plan.layout.cells(plan.layout.columns(0))),
        velocity_(velocity),
        length_(padded_length()),
        k_(length_) {
    for (int i = 0; i < length_; ++i)
      k_(i) = 2 * kPi * (2 * i <= length_ ? i : i - length_) / length_;
    slope_at_centres_ = stretching(0.5, Stretched::kSlope);
    slope_at_faces_ = stretching(1, Stretched::kSlope);
    radius_at_centres_ = stretching(0.5, Stretched::kRadius);
    mean_radius_at_centres_ = stretching(0.5, Stretched::kMeanRadius);
    mean_radius_at_faces_ = stretching(1, Stretched::kMeanRadius);
  }

  /// Adds the field of one plane of the density, which is given for all cells, [z][row].
  void add_plane(const std::vector<double>& density, int plane) {
    Eigen::ArrayXXd padded = Eigen::ArrayXXd::Zero(length_, rows_);
    padded.topRows(cells_.size()) =
        Eigen::Map<const Eigen::ArrayXXd>(density.data(), rows_, cells_.size()).transpose();
    const Waves rho =
        by_wave(to_waves(padded), [&](double k) { return plan_.stencils.across.symbol(k); });
    Waves phi = solve(rho, mode_of(plane));
    if (grid_.window_speed > 0) phi = to_waves(confined(to_cells(phi)));

    // d/dtheta takes this plane to its partner with the factor m, and back with -m.
    const int partner = partner_of(plane);
    const double m = signed_mode(partner);
    const Waves e_r = -slope_at_faces_ * (outward(phi) - phi) / grid_.dr;
    const Waves e_theta = -m * radius_at_centres_ * over_radius(phi, 0.5);
    const Waves spreading = (e_r - inward(e_r)) / grid_.dr;
    const Waves turning = over_radius((e_r + inward(e_r)) / 2 - m * e_theta, 0.5);
    const auto to_faces = [&](double k) {
      return std::polar(1.0, -k / 2) / plan_.stencils.on_b.symbol(k);
    };
    // E_z takes up whatever divergence the transverse field leaves.
    Waves e_z = by_wave(rho - slope_at_centres_ * spreading - mean_radius_at_centres_ * turning,
                        [&](double k) { return k == 0 ? 0 : Complex(0, -1) * to_faces(k); });
    if (grid_.window_speed > 0)
      e_z.row(0) -= length_ * to_cells(e_z).row(cells_.size()).template cast<Complex>();
    const auto mean_b = [&](double k) {
      return k == 0 ? velocity_ : to_faces(k) * std::sin(velocity_ * k * plan_.dt) / plan_.dt;
    };

    const int planes = fields_.planes;
    add(e_r, fields_.e, kR * planes + plane, kGhostRows + 1);
    add(e_theta, fields_.e, kTheta * planes + partner, kGhostRows);
    add(e_z, fields_.e, kZ * planes + plane, kGhostRows);
    add(by_wave(-e_theta, mean_b), fields_.b, kR * planes + partner, kGhostRows);
    add(by_wave(e_r, mean_b), fields_.b, kTheta * planes + plane, kGhostRows + 1);
    if (!grid_.open_r) return;

    const auto remember = [&](int term, int of_plane, const Waves& stretching,
                              const Waves& values) {
      add(((stretching - 1) * values).rightCols(kAbsorberRows), fields_.absorber,
          term * planes + of_plane, 0);
    };
    const auto earlier_b = [&](double k) {
      return mean_b(k) * Complex(1, std::tan(velocity_ * k * plan_.dt / 2));
    };
    remember(2, plane, slope_at_centres_, by_wave(spreading, earlier_b));
    remember(3, plane, mean_radius_at_centres_, by_wave(turning, earlier_b));
    remember(4, partner, radius_at_centres_, m * over_radius(e_z, 0.5));
    remember(5, plane, slope_at_faces_, (e_z - outward(e_z)) / grid_.dr);
    remember(6, partner, slope_at_faces_, (outward(e_theta) - e_theta) / grid_.dr);
    remember(7, partner, mean_radius_at_faces_,
             over_radius((outward(e_theta) + e_theta) / 2 - m * e_r, 1));
  }

 private:
  /// The field of a slow charge reaches some r_max along z; its periodic images lie further off.
  [[nodiscard]] int padded_length() const {
    if (grid_.periodic_z) return grid_.nz;
    const double reach =
        std::min(4 * grid_.r_max() * std::sqrt(1 - square(velocity_)), 8.0 * cells_.size());
    return static_cast<int>(
        std::bit_ceil(static_cast<unsigned>(cells_.size() + reach + 2 * kHalo)));
  }

  /// The factor that the absorber's recurrence puts on a term of each wave.
  [[nodiscard]] Waves stretching(double first_depth, Stretched what) const {
    Waves factors = Waves::Ones(length_, rows_);
    const auto stretch = radial_stretch<double>(plan_.layout, plan_.dt, first_depth, what);
    const Eigen::ArrayXcd delay = (Complex(0, velocity_ * plan_.dt) * k_).exp();
    for (int j = 0; grid_.nr + j < rows_; ++j)
      factors.col(grid_.nr + j) += stretch.gain[j] / (1 - stretch.decay[j] * delay);
    return factors;
  }

  [[nodiscard]] Waves by_wave(Waves values, const std::function<Complex(double)>& factor) const {
    for (int i = 0; i < length_; ++i) values.row(i) *= factor(k_(i));
    return values;
  }

  [[nodiscard]] Waves over_radius(Waves values, double first_radius) const {
    for (int j = 0; j < rows_; ++j) values.col(j) /= (j + first_radius) * grid_.dr;
    return values;
  }

  /// The next row's values; beyond the wall, the last one's negative.
  [[nodiscard]] Waves outward(const Waves& values) const {
    Waves next(length_, rows_);
    next << values.rightCols(rows_ - 1), -values.rightCols(1);
    return next;
  }

  [[nodiscard]] Waves inward(const Waves& values) const {
    Waves previous = Waves::Zero(length_, rows_);
    previous.rightCols(rows_ - 1) = values.leftCols(rows_ - 1);
    return previous;
  }

  /// Where grid light is slower than the charge there is no steady field, so take that of theory.
  [[nodiscard]] double axial_stiffness(double k) const {
    const double omega = std::sin(velocity_ * k * plan_.dt / 2) * 2 / plan_.dt;
    const double on_grid = plan_.stencils.dispersion(k) - square(omega);
    return on_grid > 0 ? on_grid : square(k) * (1 - square(velocity_));
  }

  /// Tridiagonal elimination along r, for each wave.
  [[nodiscard]] Waves solve(Waves values, int m) const {
    std::vector<Complex> upper(rows_);
    for (int i = 0; i < length_; ++i) {
      const double stiffness = axial_stiffness(k_(i)) * square(grid_.dr);
      for (int j = 0; j < rows_; ++j) {
        const Complex inverse_r = mean_radius_at_centres_(i, j) / (j + 0.5);
        const Complex turning = square(1. * m) * inverse_r * radius_at_centres_(i, j) / (j + 0.5);
        const Complex inner =
            j > 0 ? (slope_at_centres_(i, j) - inverse_r / 2.) * slope_at_faces_(i, j - 1) : 0;
        const Complex outer = (slope_at_centres_(i, j) + inverse_r / 2.) * slope_at_faces_(i, j);
        Complex pivot = inner + outer * (j + 1 == rows_ ? 2. : 1.) + turning + stiffness;
        values(i, j) *= square(grid_.dr);
        if (j > 0) {
          pivot -= inner * upper[j - 1];
          values(i, j) += inner * values(i, j - 1);
        }
        upper[j] = outer / pivot;
        values(i, j) /= pivot;
      }
      for (int j = rows_ - 2; j >= 0; --j) values(i, j) += upper[j] * values(i, j + 1);
    }
    return values;
  }

  /// A field cut off at the front would leave a sheet of charge for the window to run into. So the
  /// potential ends in the padding, and keeps its integral, which lets E_z end there too.
  [[nodiscard]] Eigen::ArrayXXd confined(Eigen::ArrayXXd phi) const {
    const auto start = static_cast<int>(grid_.nz - cells_.begin);
    const auto fade = [&](int i) { return smooth_step((i - start) / (1.0 * kColumnWidth)); };
    Eigen::ArrayXXd removed = Eigen::ArrayXXd::Zero(1, rows_);
    for (int i = start; i < (cells_.size() + length_) / 2 + 1; ++i) {
      removed += fade(i) * phi.row(i);
      phi.row(i) *= 1 - fade(i);
    }
    for (int i = start; i < start + kColumnWidth; ++i)
      phi.row(i) += (fade(i + 1) - fade(i)) * removed;
    return phi;
  }

  Waves to_waves(const Eigen::ArrayXXd& values) {
    Waves waves = values.cast<Complex>();
    for (int j = 0; j < values.cols() && length_ > 1; ++j)
      fft_.fwd(&waves(0, j), &values(0, j), length_);
    return waves;
  }

  Eigen::ArrayXXd to_cells(const Waves& waves) {
    Waves values = waves;
    for (int j = 0; j < waves.cols() && length_ > 1; ++j)
      fft_.inv(&values(0, j), &waves(0, j), length_);
    return values.real();
  }

  void add(const Waves& waves, Slab<Real>& slab, int plane, int first_lane) {
    const Eigen::ArrayXXd values = to_cells(waves);
    for (std::int64_t z = slab.cells().begin; z < slab.cells().end; ++z) {
      for (int j = 0; j < values.cols(); ++j)
        slab.slice(plane, z)[first_lane + j] += static_cast<Real>(values(z - cells_.begin, j));
    }
  }

  const Plan& plan_;
  const Grid& grid_;
  Fields<Real>& fields_;
  int rows_;
  Range cells_;
  double velocity_;
  int length_;
  Eigen::ArrayXd k_;
  Waves slope_at_centres_, slope_at_faces_, radius_at_centres_, mean_radius_at_centres_,
      mean_radius_at_faces_;
  Eigen::FFT<double> fft_;
};

}  // namespace

template <class Real>
void add_space_charge_field(const Slab<double>& density, double velocity, const Plan& plan,
                            const Communicator& communicator, Fields<Real>& fields) {
  SteadyField<Real> field(plan, velocity, fields);
  for (int plane = 0; plane < fields.planes; ++plane) {
    // Every rank solves the whole plane, so that the bits do not depend on where ranks meet.
    std::vector<double> own;
    for (std::int64_t z = density.cells().begin; z < density.cells().end; ++z) {
      own.insert(own.end(), density.rows(plane, z), density.rows(plane, z) + plan.layout.rows());
    }
    field.add_plane(communicator.all_gather(own), plane);
  }
}

template void add_space_charge_field(const Slab<double>&, double, const Plan&, const Communicator&,
                                     Fields<float>&);
template void add_space_charge_field(const Slab<double>&, double, const Plan&, const Communicator&,
                                     Fields<double>&);

}  // namespace dualwake
