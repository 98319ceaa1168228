#include "tools/converge/converge.hpp"

#include <cmath>

#include "test/unit/catch.hpp"
#include "test/unit/tools/converge/synthetic.hpp"

namespace dualwake {
namespace {

TEST_CASE("Shares add up to the value less the limit, even in noise") {
  SyntheticStudy synthetic;
  int run = 0;
  const Json report = synthetic.run([&](const Spacings& at) {
    return beam_summary_of(1 + 0.1 * at.dr + 0.003 * std::sin(++run * 1e3));
  });
  const Json& charge = report["beams"]["beam"]["charge_pC"];
  double sum = 0;
  for (const Json& share : charge["by"]) sum += share.get<double>();
  CHECK(charge["by"].size() == 7);
  CHECK(sum == Approx(charge["value"].get<double>() - charge["limit"].get<double>()));
  CHECK(charge["by"]["seed"] != 0);
  CHECK(report["beams"]["beam"]["work_dla_MeV"]["limit"].is_null());
  CHECK(report["beams"]["beam"]["macroparticles"]["limit"].is_null());
}

TEST_CASE("The cheapest deck is one that ran, and keeps its outputs' times") {
  SyntheticStudy synthetic;
  const Json report =
      synthetic.run([](const Spacings& at) { return beam_summary_of(1 + 0.06 * at.dt * at.dt); });
  const RunNumerics& best =
      synthetic.study.runs[report["cheapest"]["run"].get<std::size_t>()].numerics;
  CHECK(best.nz == 400);
  CHECK(best.steps > 3000);
  Document document(cheapest_text(synthetic.studied, synthetic.study, report), "cheapest.toml", {});
  const Setup setup = load_setup(document, 1);
  CHECK(setup.plan.steps == best.steps);
  CHECK(setup.deck.output.every.steps == Approx(best.steps / 10.0).margin(0.5));
  CHECK(setup.deck.output.electric);

  const Json none = synthetic.run([](const Spacings& at) { return beam_summary_of(1 + at.dr); });
  CHECK(none["cheapest"].is_null());
  CHECK(mentions(report_text(none), "No run is known to be within 5%"));
}

TEST_CASE("A figure that runs away is said not to converge, unless it hardly moves") {
  SyntheticStudy synthetic;
  for (const double size : {0.1, 0.001}) {
    const Json report =
        synthetic.run([&](const Spacings& at) { return beam_summary_of(1 + size / at.dr); });
    CHECK(report["beams"]["beam"]["charge_pC"]["trends"]["nr"] == "grows");
    CHECK(mentions(report_text(report), "NOT CONVERGING in nr") == (size == 0.1));
  }
}

TEST_CASE("Empty and small beams are called so, and get no false precision") {
  SyntheticStudy synthetic;
  const Json empty = synthetic.run([](const Spacings&) { return beam_summary_of(1, 0); });
  CHECK(empty["beams"]["beam"]["charge_pC"]["limit"] == 0);
  CHECK(empty["beams"]["beam"]["mean_energy_MeV"]["limit"].is_null());
  CHECK(empty["cheapest"].is_null());
  CHECK(mentions(report_text(empty), "empty in every run"));

  const Json few = synthetic.run([](const Spacings&) { return beam_summary_of(1, 25); });
  CHECK(few["beams"]["beam"]["mean_energy_MeV"]["error"].get<double>() == Approx(0.2));
  CHECK(few["cheapest"].is_null());
  CHECK(mentions(report_text(few), "TOO SMALL TO JUDGE"));

  const Json late =
      synthetic.run([](const Spacings& at) { return beam_summary_of(1, at.dr < 1 ? 500 : 0); });
  CHECK(late["beams"]["beam"]["mean_energy_MeV"]["limit"].is_null());
  CHECK(late["beams"]["beam"]["charge_pC"]["verdict"] == "too small to judge");
  CHECK(mentions(report_text(late), "0 to 500 macroparticles"));
}

TEST_CASE("A beam of many macroparticles, of which few have the weight, gets a remark") {
  SyntheticStudy synthetic;
  const Json report = synthetic.run([](const Spacings& at) {
    Json summary = beam_summary_of(1);
    const bool few = at.dr == 1;
    summary["beams"]["beam"]["effective_macroparticles"] = few ? 30 : 300;
    if (few) summary["remarks"]["beam.macroparticles"] = "It rests on only 30";
    return summary;
  });
  const Json& beam = report["beams"]["beam"];
  CHECK(beam["mean_energy_MeV"]["effective_macroparticles"] == 30);
  CHECK(beam["effective_macroparticles"]["verdict"] == "not physical");
  CHECK(mentions(report_text(report), "It rests on only 30, in point0000"));
}

TEST_CASE("A failed run is named, and no limit that needs it is given") {
  SyntheticStudy synthetic;
  for (const bool needed : {true, false}) {
    const Json report = synthetic.run([&](const Spacings& at) {
      const bool fails = needed ? at.numerics.further_rows > 0 : at.dr > 1;
      return fails ? Json{{"status", "failed"}} : beam_summary_of(1 + 0.01 * at.dr);
    });
    const Json& charge = report["beams"]["beam"]["charge_pC"];
    CHECK(report["status"] == "failed");
    CHECK(charge["limit"].is_null() == needed);
    CHECK((charge["verdict"] == "a run failed") == needed);
    CHECK(mentions(report_text(report), "FAILED: point00"));
  }
}

}  // namespace
}  // namespace dualwake
