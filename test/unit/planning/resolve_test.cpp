#include "planning/resolve.hpp"

#include "core/parse/read_deck.hpp"
#include "modes/plan/boost.hpp"
#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("a frame without compensation goes on with the step that version 0.1 gave it") {
  const auto frame_step = [](const std::map<std::string, std::string>& stored) {
    Document document(R"(
      grid = {z_min = '-6.4 um', z_max = 0, r_max = '5.6 um', nz = 160, nr = 32, modes = 3}
      time = {end = '16 um', courant = 0.574}
      window.speed = 1
      frame.gamma = 5
      numerics.compensation = 'none'
      laser.drive = {wavelength = '800 nm', a0 = 2, waist = '1.8 um', duration = '6 fs', center = '-3 um', focus = 0})",
                      "test", {});
    Deck deck = read_deck(document);
    return resolve(document, deck, 1, stored).boosted->plan.dt;
  };
  CHECK(frame_step({{"time.courant", "0.574"}}) == Approx(0.3156989));
  CHECK(frame_step({{"frame.courant", "0.3"}}) == Approx(0.3).epsilon(1e-5));
  CHECK(frame_step({}) < 0.25);
}

}  // namespace dualwake
