#include "core/deck/formula.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <cmath>

#include "core/deck/formula_syntax.hpp"
#include "core/support/constants.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {

struct Formula::State {
  mu::Parser parser;
  mu::varmap_type used;
  double x = 0, y = 0, z = 0, r = 0;
};

Formula::Formula(const std::string& text, Variables variables) : state_(std::make_unique<State>()) {
  constexpr std::size_t kMaxLength = 4000;
  if (text.size() > kMaxLength) {
    throw InputError(fmt::format("the formula exceeds the limit of {} characters", kMaxLength));
  }
  refuse_false_friends(text);
  mu::Parser& parser = state_->parser;
  try {
    parser.DefineConst("pi", kPi);
    parser.DefineVar("z", &state_->z);
    parser.DefineVar("r", &state_->r);
    if (variables == Variables::kXYZR) {
      parser.DefineVar("x", &state_->x);
      parser.DefineVar("y", &state_->y);
    }
    parser.SetExpr(replace_all(replace_all(text, "**", "^"), "\n", " "));
    state_->used = parser.GetUsedVar();
    parser.Eval();
    if (parser.GetNumResults() != 1)
      throw InputError("a comma makes this several formulas; write numbers with a decimal point");
  } catch (const mu::Parser::exception_type& error) {
    throw InputError(
        fmt::format("bad formula: {} (the variables are {}, in um); write numbers with a decimal "
                    "point and without units, products with *, powers with ^, functions such as "
                    "exp(z) without a prefix and with commas between arguments, conditions with && "
                    "and ||, and a choice as: condition ? a : b",
                    error.GetMsg(), variables == Variables::kZR ? "z and r" : "x, y, z and r"));
  }
}

Formula::~Formula() = default;
Formula::Formula(Formula&&) noexcept = default;
Formula& Formula::operator=(Formula&&) noexcept = default;

double Formula::operator()(double x, double y, double z) {
  state_->x = x;
  state_->y = y;
  state_->z = z;
  state_->r = std::sqrt(x * x + y * y);
  return state_->parser.Eval();
}

bool Formula::uses(const std::string& variable) const {
  return state_->used.contains(variable);
}

}  // namespace dualwake
