#pragma once

#include <functional>
#include <vector>

#include "modes/fields/fields.hpp"
#include "modes/fields/stencils.hpp"
#include "modes/laser/pulse.hpp"

namespace dualwake {

/// Lasers enter the grid through a transverse vector U on z faces, as E_perp = dU/dz and
/// E_z = -div U with the grid's own derivatives. That field is free of divergence whatever U is,
/// so a pulse can be tapered or cut without leaving a charge behind.
class Potential {
 public:
  /// The factor on a wave k, and the factor on its transverse Laplacian.
  using Response = std::function<std::array<Complex, 2>(double k)>;

  /// The U of a field that is the pulse's E times `response`.
  Potential(const Pulse& pulse, const Layout& layout, const Derivative& derivative,
            const Response& response);

  /// Adds `scale` times U at xi to one slice of a slab of the transverse harmonics.
  void add_slice(double xi, double scale, Slab<double>& u, std::int64_t z) const;

 private:
  void add_waves(const Pulse& pulse, const Layout& layout, int i,
                 const std::array<Complex, 2>& factors);

  std::vector<double> k_;
  double period_, wavelength_;
  int rows_;
  /// By harmonic of U, [wave][row]; empty for a harmonic that the pulse leaves alone.
  std::vector<std::vector<Complex>> waves_;
};

/// Adds the field of U to some cells of `e`. U must be known a stencil's reach beyond them.
template <class Real>
void add_field_of_potential(const Slab<double>& u, Range cells, const Layout& layout,
                            const Derivative& derivative, Slab<Real>& e);

}  // namespace dualwake
