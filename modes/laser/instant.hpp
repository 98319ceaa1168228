#pragma once

// A pulse is given over time on one plane, or over z at one instant. At an instant, the slice at xi
// is xi beyond the centre's plane, and has the width, Gouy phase and curvature of its own z.
//
// Both functions return a pulse for Potential alone: its amplitudes are known at the faces and
// centres of the layout's rows, for the harmonics that its modes hold.

#include "core/grid/layout.hpp"
#include "modes/laser/pulse.hpp"

namespace dualwake {

/// The pulse along z, at the instant when its centre is on its plane.
Pulse at_one_instant(const Pulse& pulse, const Layout& layout);

/// The pulse as it passes the plane of its centre.
Pulse on_one_plane(const Pulse& pulse, const Layout& layout);

}  // namespace dualwake
