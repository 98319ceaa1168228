#include "test/unit/catch.hpp"
#include "test/unit/modes/fixture.hpp"

namespace dualwake {

TEST_CASE("the survey finds the plasma that the window will reach, and no more") {
  const auto survey_until = [](int end_um) {
    const Deck deck = deck_of(grid_deck(40, 10, 1, 2,
                                        fmt::format(R"(
      time.end = '{} um'
      solver.type = 'yee'
      window.speed = 1
      profile.steps = {{z = ['10 um', '30 um', '30.001 um', '500 um', '501 um', '900 um'], value = [1, 1, 0, 0, 3, 3]}}
      [species.plasma]
      particle = 'electron'
      density = '1e17/cc'
      profile = 'steps'
      r_max = '6 um'
      per_cell = [1, 2, 4])",
                                                    end_um)));
    PlasmaSurvey survey = plan_run(deck, 1).surveys.at(0);
    survey.peak_density *= deck.units.density() / 1e23;
    return survey;
  };
  const PlasmaSurvey near = survey_until(300);
  CHECK(near.peak_density == Approx(1));
  CHECK(near.most_particles == Approx(21 * 6 * 8));
  CHECK_FALSE(near.beyond_first_box);

  const PlasmaSurvey far = survey_until(700);
  CHECK(far.peak_density == Approx(3));
  CHECK(far.most_particles == Approx((40 + 2 * kColumnWidth) * 6 * 8));
  CHECK(far.beyond_first_box);
}

}  // namespace dualwake
