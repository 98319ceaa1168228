#include "test/unit/modes/kernels/scalar_step.hpp"

#include <random>

#include "modes/deposit/lattice.hpp"
#include "modes/kernels/targets.hpp"
#include "test/unit/catch.hpp"
#include "test/unit/modes/fixture.hpp"

namespace dualwake {
namespace {

/// Random fields and particles, and what the scalar step makes of them. The box has two columns of
/// uneven width and two tiles in each. The species are a plasma, a beam with works, and a heavy
/// one.
class ScalarTrial {
 public:
  ScalarTrial(int shape, int modes, bool higuera_cary, bool open, bool compensated, bool mirrored,
              int seed)
      : text_(grid_deck(
            67, 15, 1.25, modes,
            fmt::format(kDeck, open ? "open" : "conducting", shape,
                        higuera_cary ? "higuera-cary" : "boris", compensated ? "both" : "none"))),
        deck_(deck_of(text_)),
        plan_(plan_run(deck_, 1)),
        scheme_{.nz = 67,
                .nr = 15,
                .modes = modes,
                .wall = plan_.layout.rows(),
                .dr = deck_.grid.dr,
                .dt = 0.9,
                .shape = shape,
                .higuera_cary = higuera_cary,
                .compensation = compensated ? (shape + 1) / 24.0 : 0,
                .dipole_fold = dipole_fold(shape, 2)},
        random_(seed),
        e_(random_mesh()),
        b_(random_mesh()),
        deposit_(scheme_) {
    // The fields stand still, so the step can be as long as the kernels must bear.
    plan_.dt = scheme_.dt;
    constexpr double kMirror = 0.7;
    if (mirrored) {
      plan_.layout = Layout(deck_.grid, plan_.dt, Mirror{std::cos(kMirror), std::sin(kMirror)});
      e_ = symmetric_part(scheme_, e_, scalar::Kind::kElectric, kMirror);
      b_ = symmetric_part(scheme_, b_, scalar::Kind::kMagnetic, kMirror);
    }
    const scalar::Mesh e = centred(scheme_, e_, scalar::Kind::kElectric);
    const scalar::Mesh b = centred(scheme_, b_, scalar::Kind::kMagnetic);
    for (int s = 0; s < 3; ++s) {
      const Species& species = deck_.species[s];
      for (const InitialParticle& start :
           starts_.emplace_back(random_particles(s < 2 ? 500 : 30))) {
        scalar::Particle p;
        p.charge = species.charge;
        p.mass = species.mass;
        p.weight = start.weight;
        p.position = {start.position[0], start.position[1], start.position[2]};
        p.u = {start.momentum[0], start.momentum[1], start.momentum[2]};
        const scalar::Place from(scheme_, p.position);
        push(scheme_, e, b, p);
        const scalar::Place to(scheme_, p.position);
        deposit_.add(p.charge * p.weight, from, to);
        if (to.r < scheme_.nr) ends_[s].emplace(make_id(&start - starts_[s].data(), s), p);
      }
    }
    if (mirrored)
      deposit_.current =
          symmetric_part(scheme_, deposit_.current, scalar::Kind::kElectric, kMirror);
    REQUIRE(ends_[0].size() < starts_[0].size() - 5);
  }

  template <class Real>
  void check_kernels(double round_off) const {
    INFO(8 * sizeof(Real) << " bits");
    OpenRun<Real> run(deck_, plan_);
    run.start_from(e_, b_);
    run.load_particles(starts_);
    run.advance_particles();
    for (int s = 0; s < 3; ++s) check_particles(run.particles_of(s), s, round_off);

    for (int c = 0; c < 3; ++c) {
      for (int m = 0; m < scheme_.modes; ++m) {
        double error = 0;
        double largest = 0;
        for (int i = 0; i < scheme_.nz; ++i) {
          // Only J_r has a value on the wall. The radius gives all rows a like size.
          for (int j = 0; j < scheme_.wall + (c == kR ? 1 : 0); ++j) {
            const auto expected = deposit_.current(c, m, i, j);
            const auto ours = run.amplitude(run.state.fields.current, c, m, i, j);
            error += (j + 1) * std::norm(ours - expected);
            largest = std::max(largest, (j + 1) * std::norm(expected));
          }
        }
        INFO("J, component " << c << ", m = " << m);
        CHECK(std::sqrt(error) <= 10 * round_off * std::sqrt(largest));
      }
    }
  }

 private:
  static constexpr const char* kDeck = R"(
    time.steps = 1
    solver.type = 'yee'
    boundaries = {{z = 'periodic', r = '{}'}}
    numerics = {{shape = {}, pusher = '{}', compensation = '{}'}}
    [species]
    a = {{particle = 'electron', density = '1e17/cc', per_cell = [1, 2, 8]}}
    b = {{particle = 'positron', work = true}}
    c = {{particle = 'proton'}})";

  double between(double low, double high) {
    return low + (high - low) * 0x1p-64 * static_cast<double>(random_());
  }

  scalar::Mesh random_mesh() {
    scalar::Mesh mesh(scheme_);
    for (int c = 0; c < 3; ++c) {
      for (int m = 0; m < scheme_.modes; ++m) {
        for (int i = 0; i < scheme_.nz; ++i) {
          for (int j = 0; j <= scheme_.wall; ++j)
            mesh(c, m, i, j) = {between(-0.3, 0.3), m == 0 ? 0 : between(-0.3, 0.3)};
        }
      }
    }
    return mesh;
  }

  /// Slow and fast ones, crowded at the axis, the tiles' edges and the wall, and some right on
  /// them.
  std::vector<InitialParticle> random_particles(int count) {
    std::vector<InitialParticle> particles;
    for (int n = 0; n < count; ++n) {
      const std::array radii{between(0, 15), between(0, 1), between(11, 13), between(14, 14.99)};
      const std::array heights{between(0, 67), between(32, 34), std::fmod(between(66, 68), 67)};
      const double r = scheme_.dr * (n < 6 ? std::array{0.0, 0.5, 12.0}[n % 3] : radii[n % 4]);
      const double z = n < 6 ? 33 * (n % 2) : heights[n % 3];
      const double theta = n < 6 ? 0 : between(-kPi, kPi);
      const double u = std::pow(10, between(-1, 1));
      particles.push_back({{r * std::cos(theta), r * std::sin(theta), z},
                           {between(-u, u), between(-u, u), between(-u, u)},
                           between(0.5, 1.5)});
    }
    return particles;
  }

  void check_particles(const std::map<std::uint64_t, HeldParticle>& held, int species,
                       double round_off) const {
    INFO("species " << deck_.species[species].name);
    REQUIRE(held.size() == ends_[species].size());
    const auto count = static_cast<double>(held.size());
    // Sums of squares, which unlike a maximum keep a NaN.
    double position = 0;
    double momentum = 0;
    double work = 0;
    for (const auto& [id, p] : ends_[species]) {
      const HeldParticle& ours = held.at(id);
      const auto& [x, y, z] = ours.position;
      const auto& [ux, uy, uz] = ours.momentum;
      position += square(x - p.position.x) + square(y - p.position.y) +
                  square(std::remainder(z - p.position.z, scheme_.nz));
      momentum += square(ux - p.u.x) + square(uy - p.u.y) + square(uz - p.u.z);
      if (!deck_.species[species].work) continue;
      work += square(ours.work_z - p.work_z) + square(ours.work_perp - p.work_perp);
      for (int m = 0; m < scheme_.modes; ++m)
        work += square(ours.work_by_mode.at(m) - p.work_by_mode[m]);
    }
    CHECK(std::sqrt(position / count) / round_off < 1);
    CHECK(std::sqrt(momentum / count) / round_off < 1);
    CHECK(std::sqrt(work / count) / round_off < 1);
  }

  std::string text_;
  Deck deck_;
  Plan plan_;
  scalar::Scheme scheme_;
  std::mt19937_64 random_;
  scalar::Mesh e_, b_;
  scalar::Deposit deposit_;
  std::vector<std::vector<InitialParticle>> starts_;
  std::array<std::map<std::uint64_t, scalar::Particle>, 3> ends_;  ///< by id, without the lost
};

void check_against_scalar_step(int shape, int modes, bool higuera_cary, bool open, bool compensated,
                               bool mirrored) {
  INFO("shape " << shape << ", " << modes << " modes, " << (higuera_cary ? "Higuera-Cary" : "Boris")
                << (open ? ", open" : ", conducting") << ", compensated " << compensated
                << ", mirrored " << mirrored);
  const ScalarTrial trial(shape, modes, higuera_cary, open, compensated, mirrored,
                          10 * modes + shape);
  auto targets = vector_targets();
  std::ranges::reverse(targets);  // leaves the best one in use
  for (const std::string& target : targets) {
    INFO(target);
    use_vector_target(target);
    trial.check_kernels<double>(2e-13);
    trial.check_kernels<float>(3e-6);
  }
}

}  // namespace

TEST_CASE("the default kernels take the scalar step") {
  check_against_scalar_step(2, 2, false, true, true, false);
  check_against_scalar_step(2, 3, false, true, true, true);
  check_against_scalar_step(2, 4, false, true, true, true);
}

TEST_CASE("every target, shape, mode count, symmetry, precision and pusher takes the scalar step",
          "[slow]") {
  for (const int shape : {1, 2, 3}) {
    for (const int modes : {1, 2, 3, 5}) {
      // Each kernel meets both pushers and both walls, with and without the compensation.
      const bool open = (shape + modes) % 2 == 1;
      for (const bool mirrored : {false, true}) {
        check_against_scalar_step(shape, modes, false, open, !mirrored, mirrored);
        check_against_scalar_step(shape, modes, true, !open, mirrored, mirrored);
      }
    }
  }
}

}  // namespace dualwake
