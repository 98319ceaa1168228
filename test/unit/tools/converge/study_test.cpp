#include "tools/converge/study.hpp"

#include <algorithm>

#include "test/unit/catch.hpp"
#include "test/unit/tools/converge/synthetic.hpp"

namespace dualwake {
namespace {

Json needs_three_modes(const Spacings& at) {
  return beam_summary_of(at.numerics.modes == 2 ? 1.3 : 1);
}

Setup setup_of_run(const SyntheticStudy& synthetic, std::size_t run) {
  auto overrides = synthetic.studied.common_overrides();
  for (const auto& one : synthetic.studied.overrides_of(synthetic.study.runs[run].numerics))
    overrides.push_back(one);
  return load_setup(synthetic.studied.path(), overrides, 1);
}

TEST_CASE("A study settles the modes first, and varies the rest from there within its budget") {
  SyntheticStudy synthetic({"species.plasma.per_cell=[1,1,8]"});
  const Study& study = synthetic.study;
  synthetic.run([](const Spacings&) { return beam_summary_of(1); });
  CHECK(synthetic.rounds == 2);
  CHECK(study.comparisons.base == 0);
  CHECK(study.cost() == Approx(19).margin(1));

  synthetic.run(needs_three_modes);
  CHECK(synthetic.rounds == 3);
  CHECK(study.runs[study.comparisons.base].numerics.modes == 3);
  CHECK(study.runs[study.comparisons.finest].numerics.modes == 3);
  CHECK(study.cost() < 22);
}

TEST_CASE("Modes that never settle neither break the budget nor pass for converged") {
  SyntheticStudy synthetic;
  const Json report = synthetic.run(
      [](const Spacings& at) { return beam_summary_of(1 + 1.0 / at.numerics.modes); });
  CHECK(synthetic.study.cost() < 22);
  const Json& charge = report["beams"]["beam"]["charge_pC"];
  CHECK(charge["verdict"] == "not converging");
  CHECK(charge["not_converging_in"] == Json::array({"modes"}));
}

TEST_CASE("A finer study begins with all runs of the plain one") {
  SyntheticStudy synthetic;
  synthetic.run(needs_three_modes);
  const Study plain = synthetic.study;
  synthetic.run(needs_three_modes, true);
  REQUIRE(synthetic.study.runs.size() == plain.runs.size() + 6);
  for (std::size_t i = 0; i < plain.runs.size(); ++i) {
    CHECK(synthetic.studied.overrides_of(synthetic.study.runs[i].numerics) ==
          synthetic.studied.overrides_of(plain.runs[i].numerics));
  }
}

TEST_CASE("All runs are stable, end at one time, and keep what they do not vary") {
  // At these rows, the step is near its limit.
  SyntheticStudy synthetic({"grid.nr=270", "grid.nz=407", "output.every=7"});
  synthetic.run(needs_three_modes);
  const Setup& given = synthetic.studied.setup();
  const auto end_of = [](const Setup& setup) {
    return setup.plan.time(setup.plan.steps) * setup.deck.units.length;
  };
  for (std::size_t run = 0; run < synthetic.study.runs.size(); ++run) {
    const RunNumerics& numerics = synthetic.study.runs[run].numerics;
    const Setup setup = setup_of_run(synthetic, run);
    const Plasma& plasma = *setup.deck.species[1].plasma;
    CHECK(setup.plan.steps == numerics.steps);
    CHECK(end_of(setup) == Approx(end_of(given)).epsilon(1e-12));
    CHECK(setup.deck.grid.dr * setup.deck.units.length == Approx(12e-6 / numerics.nr));
    CHECK(plasma.r_max == setup.deck.grid.r_max());
    CHECK(plasma.zones[0].count[2] >= 2 * numerics.modes);
    CHECK(setup.deck.species[0].bunch->count == (numerics.more_particles ? 1000 : 500));
    CHECK(!setup.deck.output.every.is_set());
    CHECK(!setup.deck.output.electric);
  }
}

TEST_CASE("A late last step and thin rings are not put down to the modes") {
  SyntheticStudy synthetic({"time.end=2.01um", "species.plasma.per_cell=[1,1,3]"});
  const Json report = synthetic.run([](const Spacings& at) {
    return beam_summary_of(1 + (at.numerics.on_time ? 0 : 0.01) +
                           (at.numerics.full_rings ? 0 : 0.1));
  });
  CHECK(report["time_s"].get<double>() * si::kLightSpeed == Approx(2.01e-6));
  const Json& by = report["beams"]["beam"]["charge_pC"]["by"];
  CHECK(by["courant"].get<double>() == Approx(0.01));
  CHECK(by["per_cell"].get<double>() == Approx(0.1));
  CHECK(by["modes"] == 0);
}

TEST_CASE("No coarser level loses the laser") {
  SyntheticStudy synthetic({"grid.nz=220"});
  synthetic.run([](const Spacings&) { return beam_summary_of(1); });
  CHECK(std::ranges::all_of(synthetic.study.runs,
                            [](const StudyRun& run) { return run.numerics.nz >= 220; }));
  CHECK(synthetic.study.comparisons.rectangle);
}

}  // namespace
}  // namespace dualwake
