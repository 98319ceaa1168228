#include "core/deck/formula.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <array>
#include <map>

#include "core/deck/formula_syntax.hpp"
#include "core/support/constants.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {

namespace {

/// Turns muParser's bytecode into instructions.
class Translator {
  using enum Operation;

 public:
  /// `coordinates` are the parser's x, y, z and r.
  Translator(const mu::Parser& parser, const double* coordinates)
      : parser_(parser), coordinates_(coordinates) {
    for (const mu::SToken* token = parser.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token)
      translate(*token);
  }

  std::vector<Instruction> instructions;

 private:
  void put(Operation operation, double constant = 0) {
    if (operation == kPower && instructions.back().operation == kConstant &&
        instructions.back().constant == 2) {
      instructions.back() = {kSquare};
    } else {
      instructions.push_back({operation, constant});
    }
  }

  void put_power(const double* variable, int power) {
    for (int factor = 0; factor < power; ++factor) {
      put(std::array{kX, kY, kZ, kR}[variable - coordinates_]);
      if (factor > 0) put(kMultiply);
    }
  }

  void translate(const mu::SToken& token) {
    static const std::map<mu::ECmdCode, Operation> operators{
        {mu::cmADD, kAdd},        {mu::cmSUB, kSubtract}, {mu::cmMUL, kMultiply},
        {mu::cmDIV, kDivide},     {mu::cmPOW, kPower},    {mu::cmLT, kLess},
        {mu::cmLE, kLessOrEqual}, {mu::cmGT, kGreater},   {mu::cmGE, kGreaterOrEqual},
        {mu::cmEQ, kEqual},       {mu::cmNEQ, kUnequal},  {mu::cmLAND, kAnd},
        {mu::cmLOR, kOr},         {mu::cmENDIF, kChoose}};
    switch (token.Cmd) {
      case mu::cmIF:
      case mu::cmELSE:
        return;  // both branches are computed
      case mu::cmVAL:
        return put(kConstant, token.Val.data2);
      case mu::cmVAR:
        return put_power(token.Val.ptr, 1);
      case mu::cmVARPOW2:
      case mu::cmVARPOW3:
      case mu::cmVARPOW4:
        return put_power(token.Val.ptr, 2 + token.Cmd - mu::cmVARPOW2);
      case mu::cmVARMUL:
        put_power(token.Val.ptr, 1);
        put(kConstant, token.Val.data);
        put(kMultiply);
        put(kConstant, token.Val.data2);
        return put(kAdd);
      case mu::cmFUNC:
        return translate_function(token);
      default:
        return put(operators.at(token.Cmd));
    }
  }

  void translate_function(const mu::SToken& token) {
    static const std::map<std::string, Operation> functions{
        {"abs", kAbs},     {"sign", kSign},   {"rint", kRound},  {"sqrt", kSqrt},
        {"exp", kExp},     {"log", kLog},     {"ln", kLog},      {"log2", kLog2},
        {"log10", kLog10}, {"sin", kSin},     {"cos", kCos},     {"tan", kTan},
        {"asin", kAsin},   {"acos", kAcos},   {"atan", kAtan},   {"sinh", kSinh},
        {"cosh", kCosh},   {"tanh", kTanh},   {"asinh", kAsinh}, {"acosh", kAcosh},
        {"atanh", kAtanh}, {"atan2", kAtan2}, {"min", kMin},     {"max", kMax},
        {"sum", kAdd},     {"avg", kAdd}};
    for (const auto& [name, callback] : parser_.GetFunDef()) {
      if (callback.GetAddr() != reinterpret_cast<void*>(token.Fun.cb._pRawFun)) continue;
      if (!functions.contains(name)) throw InputError("a formula cannot use " + name);
      // A negative count is that of a function with any number of arguments.
      for (int i = token.Fun.argc < 0 ? -token.Fun.argc - 1 : 1; i > 0; --i)
        put(functions.at(name));
      if (name != "avg") return;
      put(kConstant, -token.Fun.argc);
      return put(kDivide);
    }
    if (token.Fun.cb.call_fun<1>(1.0) < 0) put(kNegate);  // the two signs have no name
  }

  const mu::Parser& parser_;
  const double* coordinates_;
};

/// With a fixed operation, the loop is vectorised.
template <Operation kOperation>
void operate_on(double* __restrict a, const double* __restrict b, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) a[i] = operate(kOperation, a[i], b[i], 0);
}

}  // namespace

Formula::Formula(const std::string& text, Variables variables) {
  constexpr std::size_t kMaxLength = 4000;
  if (text.size() > kMaxLength) {
    throw InputError(fmt::format("the formula exceeds the limit of {} characters", kMaxLength));
  }
  refuse_false_friends(text);
  mu::Parser parser;
  std::array<double, 4> coordinates{};
  try {
    parser.DefineConst("pi", kPi);
    parser.DefineVar("z", &coordinates[2]);
    parser.DefineVar("r", &coordinates[3]);
    if (variables == Variables::kXYZR) {
      parser.DefineVar("x", coordinates.data());
      parser.DefineVar("y", &coordinates[1]);
    }
    parser.SetExpr(replace_all(replace_all(text, "**", "^"), "\n", " "));
    for (const auto& [name, place] : parser.GetUsedVar()) used_.insert(name);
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
  instructions_ = Translator(parser, coordinates.data()).instructions;
  int held = 0;
  for (const Instruction& instruction : instructions_)
    depth_ = std::max(depth_, held += 1 - operands_of(instruction.operation));
}

double Formula::operator()(double x, double y, double z) const {
  double value = 0;
  evaluate(&x, &y, &z, {&value, 1});
  return value;
}

void Formula::evaluate(const double* x, const double* y, const double* z,
                       std::span<double> values) const {
  using enum Operation;
  const std::size_t count = values.size();
  thread_local std::vector<double> stack;  // [level][point], with room for unused operands
  stack.resize(std::max(stack.size(), (depth_ + 2) * count));
  double* free = stack.data();
  for (const auto& [operation, constant] : instructions_) {
    double* const a = free - operands_of(operation) * count;
    double* const b = free = a + count;
    // clang-format off
    switch (operation) {
      case kConstant: std::fill_n(a, count, constant); break;
      case kX: std::copy_n(x, count, a); break;
      case kY: std::copy_n(y, count, a); break;
      case kZ: std::copy_n(z, count, a); break;
      case kR:
        for (std::size_t i = 0; i < count; ++i) a[i] = std::sqrt(x[i] * x[i] + y[i] * y[i]);
        break;
      case kNegate: operate_on<kNegate>(a, b, count); break;
      case kSquare: operate_on<kSquare>(a, b, count); break;
      case kAdd: operate_on<kAdd>(a, b, count); break;
      case kSubtract: operate_on<kSubtract>(a, b, count); break;
      case kMultiply: operate_on<kMultiply>(a, b, count); break;
      case kDivide: operate_on<kDivide>(a, b, count); break;
      default:
        for (std::size_t i = 0; i < count; ++i) a[i] = operate(operation, a[i], b[i], b[count + i]);
    }
    // clang-format on
  }
  std::copy_n(stack.begin(), count, values.begin());
}

}  // namespace dualwake
