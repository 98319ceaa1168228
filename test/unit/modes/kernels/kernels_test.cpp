#include "modes/deposit/charge_density.hpp"
#include "modes/kernels/targets.hpp"
#include "test/unit/catch.hpp"
#include "test/unit/modes/fixture.hpp"

namespace dualwake {
namespace {

/// A hot plasma, a gas and a beam in random fields: moves of every length and direction, through
/// the axis, across tiles and into the wall.
std::string turmoil(int nz, int shape, int modes, int seed) {
  return grid_deck(nz, 14, 1.5, modes,
                   fmt::format(R"(
    time = {{steps = 1, courant = 0.3}}
    boundaries = {{z = 'periodic', r = 'conducting'}}
    solver.coefficients = 3
    numerics = {{shape = {}, seed = {}}}
    [species]
    hot = {{particle = 'electron', density = '1e17/cc', per_cell = [1, 1, 2], thermal_u = 2}}
    beam = {{particle = 'electron', work = true}}
    gas = {{element = 'Li', density = '1e16/cc', per_cell = [1, 1, 1], r_max = '19 um', electrons = 'beam'}})",
                               shape, seed));
}

/// Takes a few steps. Returns the largest error of the continuity equation, and the last J.
template <class Real>
std::pair<double, std::vector<double>> stir(const std::string& deck) {
  OpenRun<Real> run(deck);
  State<Real>& state = run.state;
  const Layout& layout = run.plan.layout;
  run.load_plasma();
  std::mt19937_64 random(6);
  run.start_from_random_e(random, 0.3);
  const double density = run.deck.species.back().plasma.value_or(Plasma{}).density;

  double worst = 0;
  Slab<double> before = state.density({});
  for (int step = 0; step < 2; ++step) {
    advance_one_step(state);
    Slab<double> after = state.density({});
    const Slab<Real>& j = state.fields.current;
    for (int harmonic = 0; harmonic < layout.harmonics().count(); ++harmonic) {
      for (int z = 0; z < run.deck.grid.nz; ++z) {
        for (int row = 0; row < layout.rows(); ++row) {
          const int axial = layout.harmonics().at(kZ, harmonic);
          const double outflow = transverse_divergence(j, harmonic, z, row, layout) +
                                 j.rows(axial, z + 1)[row] - j.rows(axial, z)[row];
          worst = std::max(worst, std::abs(after.rows(harmonic, z)[row] -
                                           before.rows(harmonic, z)[row] + run.plan.dt * outflow));
        }
      }
    }
    before = std::move(after);
  }
  REQUIRE(state.domain.tiles()[0].species[0].size() > 10);
  std::vector<double> current;
  run.for_each_value(state.fields.current, [&](Real value) { current.push_back(value / density); });
  return {worst / density, current};
}

template <class Real>
void check_targets(double round_off) {
  int seed = 0;
  for (const int shape : {1, 2, 3}) {
    for (const int modes : {1, 2, 3}) {
      const std::string deck = turmoil(64, shape, modes, ++seed);
      std::vector<double> portable;
      auto targets = vector_targets();
      std::ranges::reverse(targets);
      for (const std::string& target : targets) {
        INFO(target << ", shape " << shape << ", " << modes << " modes");
        use_vector_target(target);
        const auto [error, current] = stir<Real>(deck);
        CHECK(error < round_off);
        if (portable.empty()) portable = current;
        double difference = 0;
        for (std::size_t i = 0; i < current.size(); ++i)
          difference = std::max(difference, std::abs(current[i] - portable[i]));
        CHECK(std::ranges::max(current) > 0.3);
        CHECK(difference < 100 * round_off);
      }
    }
  }
}

}  // namespace

TEST_CASE("every vector target conserves charge for random moves, and agrees with the portable one",
          "[slow]") {
  check_targets<double>(1e-13);
  check_targets<float>(3e-5);
}

TEST_CASE("the bound that spares ions holds at every azimuth, and is tight for a laser") {
  OpenRun<double> run(turmoil(64, 2, 3, 1));
  Slab<double>& e = run.state.fields.e;
  constexpr Harmonics kHarmonics(3);
  const auto work = std::make_unique<Workspace<double>>(run.deck.numerics, kHarmonics);
  work->box = run.state.domain.tiles()[0].box;
  std::mt19937_64 random(3);
  for (int trial = 0; trial < 20; ++trial) {
    const bool laser = trial % 2 == 0;
    std::array<double, 15> harmonics{};
    for (int index = 0; index < 15; ++index) {
      if (!laser || (index < 10 && kHarmonics.mode(index % 5) == 1))
        harmonics[index] = std::normal_distribution()(random);
      for (std::int64_t z = -kGatherMargin; z < 64; ++z)
        std::fill_n(e.slice(index, z), e.stride(), harmonics[index]);
    }
    double largest = 0;
    for (int degree = 0; degree < 360; ++degree) {
      Vector3 field{};
      for (int index = 0; index < 15; ++index) {
        const double phase = kHarmonics.mode(index % 5) * degree * kPi / 180;
        field[index / 5] +=
            harmonics[index] * (kHarmonics.is_sine(index % 5) ? std::sin(phase) : std::cos(phase));
      }
      largest = std::max(largest, std::hypot(field[0], field[1], field[2]));
    }
    const double bound = run.state.kernels.bound_field(run.state.fields, *work);
    CHECK(bound > 1.14 * largest);
    if (laser) CHECK(bound < 1.16 * largest);
  }
}

TEST_CASE("charge is conserved in a box shorter than the stencils") {
  for (const int shape : {1, 2, 3}) {
    CHECK(stir<double>(turmoil(3, shape, 2, shape)).first < 1e-13);
    CHECK(stir<float>(turmoil(3, shape, 3, shape)).first < 3e-5);
  }
}

}  // namespace dualwake
