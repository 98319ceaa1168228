// The physics of a time step, with each formula written once over a number type V. The equations
// are those of docs/methods/step.md.
//
// This list is included inside a namespace that defines V's operations: by scalar.hpp for one float
// or double, on the host or on a device, and by kernels/numbers-inl.hpp for the vectors of each
// instruction set. So these files have no guards, includes or namespaces of their own.
//
// Beside + - * / and the comparisons, the operations are those of scalar.hpp. A compiler may not
// fuse a product and a sum by itself, since charge conservation needs the same bits from the same
// numbers everywhere.

// clang-format off
#include "modes/physics/algebra.hpp"
#include "modes/physics/shape.hpp"
#include "modes/physics/row_map.hpp"
#include "modes/physics/gather.hpp"
#include "modes/physics/push.hpp"
#include "modes/physics/strong_wave.hpp"
#include "modes/physics/work.hpp"
#include "modes/physics/lab_view.hpp"
#include "modes/physics/recoil.hpp"
#include "modes/physics/deposit.hpp"
#include "modes/physics/curl.hpp"
#include "modes/physics/ionization.hpp"
#include "modes/physics/emission.hpp"
// clang-format on
