#pragma once

#include "core/grid/domain.hpp"
#include "modes/fields/curl.hpp"
#include "modes/fields/stencils.hpp"
#include "modes/kernels/kernels.hpp"

namespace dualwake {

/// Advances the fields, and keeps their ghost rows and halos up to date.
template <class Real>
class Maxwell {
 public:
  Maxwell(Domain<Real>& domain, Fields<Real>& fields, const Stencils& stencils, double dt,
          double negligible_field, const Kernels<Real>& kernels);

  /// Ampere's law: E from `step` to the next. Leaves the halos to `share_e`.
  void advance_e(std::int64_t step, bool with_current);
  /// Faraday's law: B from half a step before `step` to half a step after it.
  void advance_b(std::int64_t step);

  /// Adds the curl of a vector potential, held in E's place, to B, and clears E.
  void add_curl_of_potential();
  /// Given E and B at t = 0, brings B to its half steps.
  void start();

  void fill_ghost_rows_of_e(Range cells);
  void share_e();
  void share_b();

  [[nodiscard]] const CurlOperator<Real>& curl(Law law) const {
    return law == Law::kAmpere ? ampere_ : faraday_;
  }

 private:
  [[nodiscard]] CurlOperator<Real> make_operator(Law law, double step) const;
  /// Without the absorbers.
  [[nodiscard]] CurlTask<Real> make_task(Law law, const CurlOperator<Real>& curl, int harmonic,
                                         Range cells, bool with_current) const;
  /// Whether nothing has reached a harmonic of a column, so that it needs no update.
  [[nodiscard]] bool is_idle(const CurlOperator<Real>& curl, const CurlTask<Real>& task) const;
  /// `time` places the absorbers; without it there are none.
  void apply(Law law, const CurlOperator<Real>& curl, std::optional<double> time,
             bool with_current);
  void apply_to_stretch(Law law, const CurlOperator<Real>& curl, Range columns, Range modes,
                        std::optional<double> time, bool with_current) const;
  void apply_to_plain_b(double step);

  Domain<Real>& domain_;
  Fields<Real>& fields_;
  const Stencils& stencils_;
  double dt_;
  Real negligible_;
  const Kernels<Real>& kernels_;
  CurlOperator<Real> ampere_, faraday_;
};

}  // namespace dualwake
