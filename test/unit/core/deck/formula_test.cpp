#include "core/deck/formula.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <cmath>

#include "core/deck/formula_syntax.hpp"
#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("a formula means what the manual says") {
  const std::vector<std::pair<const char*, double>> cases{{"-z^2", -9},
                                                          {"2^z**2", 512},
                                                          {"log(z)", std::log(3.0)},
                                                          {"1/2*z", 1.5},
                                                          {"cos(pi)", -1},
                                                          {"(1 < z) * (z < 5)", 1},
                                                          {"1 < z && z <= 2", 0},
                                                          {"z < 1 ? 1 : z < 4 ? 2 : 3", 2},
                                                          {"max(z > 4, r < 5)", 1},
                                                          {"max(0,1-z/6)", 0.5},
                                                          {"min(1, 2,z)", 1},
                                                          {"(z > 1) == (r > 1)", 1},
                                                          {"z >= 3e+0", 1},
                                                          {"(r > 1e-9) * z", 3}};
  for (const auto& [text, value] : cases) {
    INFO(text);
    CHECK(Formula(text, Formula::Variables::kZR)(4, 0, 3) == Approx(value));
    CHECK(formula_doubts(text).empty());
  }
}

TEST_CASE("a compiled formula gives muParser's own values, at many points at once") {
  const std::vector<double> xs{0.3, -0.7, 0.1}, ys{0.2, 0.4, -0.9}, zs{-0.5, 0.6, 0};
  std::vector<std::string> texts{"2 * x + 1 - y / 3", "+x^2 - y^3 * z^4 + r^1.5", "atan2(x, y)",
                                 "x > 0 ? (y >= 0.2 || z != 0 ? x : -y) : x <= z && y < 1"};
  for (const char* name : {"abs", "sign", "rint", "exp", "sin", "cos", "tan", "asin", "acos",
                           "atan", "sinh", "cosh", "tanh", "asinh", "atanh"})
    texts.push_back(fmt::format("{}(x)", name));
  for (const char* name : {"sqrt", "log", "ln", "log2", "log10", "acosh"})
    texts.push_back(fmt::format("{}(2 + y)", name));
  for (const char* name : {"min", "max", "sum", "avg"})
    texts.push_back(fmt::format("{0}(x, y, z) + {0}(r)", name));
  for (const std::string& text : texts) {
    INFO(text);
    std::array<double, 3> values{};
    Formula(text, Formula::Variables::kXYZR).evaluate(xs.data(), ys.data(), zs.data(), values);
    for (int i = 0; i < 3; ++i) {
      mu::Parser parser;
      parser.DefineConst("x", xs[i]);
      parser.DefineConst("y", ys[i]);
      parser.DefineConst("z", zs[i]);
      parser.DefineConst("r", std::hypot(xs[i], ys[i]));
      parser.SetExpr(text);
      CHECK(values[i] == Approx(parser.Eval()).epsilon(1e-13));
    }
  }
}

TEST_CASE("a formula that would be misread is refused, with the way out") {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"10 < z < 50", "(10 < z) * (z < 50)"},
      {"2 * (50 >= abs(z - 1) > 10) + 1", "(50 >= abs(z - 1)) * (abs(z - 1) > 10)"},
      {"max(0, r < 3 ? 1<z<=2 : 0)", "'1<z<=2' chains"},
      {"z > 10 * z < 50", "chains"},
      {"z = 5", "single '='"},
      {"z =< 5", "'<='"},
      {"0,5 * z", "decimal point"},
      {"exp(-0,5 * z)", "decimal point"},
      {"max(0; z)", "commas between"},
      {"(z > 0) & (z < 5)", "&&"},
      {"np.exp(z)", "without a prefix"},
      {"2z", "with *"},
      {"z > 5 um", "without units"}};
  for (const auto& [text, cause] : cases) {
    INFO(text);
    CHECK(mentions(
        refusal_of([formula = text] { const Formula checked(formula, Formula::Variables::kZR); }),
        cause));
  }
}

TEST_CASE("a formula that is probably not meant draws a warning") {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"max(0, 0,5 - z/100)", "'0.5'"},
      {"min(1,5*exp(z),2)", "'1.5'"},
      {"z^1/2", "^(1/2)"},
      {"exp(-((z - 2e-4) / 5e-5)^2)", "not in metres"}};
  for (const auto& [text, cause] : cases) {
    INFO(text);
    const auto doubts = formula_doubts(text);
    REQUIRE(doubts.size() == 1);
    CHECK(mentions(doubts.front(), cause));
  }
}

}  // namespace dualwake
