#include "core/support/philox.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("Philox gives the bits of Random123") {
  CHECK(philox4x32({0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}, {0xa4093822, 0x299f31d0}) ==
        std::array<std::uint32_t, 4>{0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1});
  CHECK(philox2x64({0x243f6a8885a308d3, 0}, 0, 6) ==
        std::array<std::uint64_t, 2>{0x2a51e5b5beee7236, 0x271be5e4447a5204});
}

}  // namespace dualwake
