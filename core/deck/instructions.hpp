#pragma once

// A formula as a program for a stack. Each instruction takes its operands off, and puts one result.

#include <algorithm>
#include <cmath>

namespace dualwake {

// clang-format off
enum class Operation {
  // Without an operand.
  kConstant, kX, kY, kZ, kR,
  // With one.
  kNegate, kSquare, kAbs, kSign, kRound, kSqrt, kExp, kLog, kLog2, kLog10, kSin, kCos, kTan, kAsin, kAcos,
  kAtan, kSinh, kCosh, kTanh, kAsinh, kAcosh, kAtanh,
  // With two.
  kAdd, kSubtract, kMultiply, kDivide, kPower, kAtan2, kMin, kMax, kLess, kLessOrEqual, kGreater,
  kGreaterOrEqual, kEqual, kUnequal, kAnd, kOr,
  // With three: a ? b : c
  kChoose,
};
// clang-format on

struct Instruction {
  Operation operation = Operation::kConstant;
  double constant = 0;
};

constexpr int operands_of(Operation operation) {
  using enum Operation;
  return operation <= kR ? 0 : operation <= kAtanh ? 1 : operation <= kOr ? 2 : 3;
}

/// The result of an operation that has operands.
constexpr double operate(Operation operation, double a, double b, double c) {
  using enum Operation;
  // clang-format off
  switch (operation) {
    case kNegate: return -a;
    case kSquare: return a * a;
    case kAbs: return std::abs(a);
    case kSign: return a < 0 ? -1 : a > 0 ? 1 : 0;
    case kRound: return std::floor(a + 0.5);
    case kSqrt: return std::sqrt(a);
    case kExp: return std::exp(a);
    case kLog: return std::log(a);
    case kLog2: return std::log2(a);
    case kLog10: return std::log10(a);
    case kSin: return std::sin(a);
    case kCos: return std::cos(a);
    case kTan: return std::tan(a);
    case kAsin: return std::asin(a);
    case kAcos: return std::acos(a);
    case kAtan: return std::atan(a);
    case kSinh: return std::sinh(a);
    case kCosh: return std::cosh(a);
    case kTanh: return std::tanh(a);
    case kAsinh: return std::asinh(a);
    case kAcosh: return std::acosh(a);
    case kAtanh: return std::atanh(a);
    case kAdd: return a + b;
    case kSubtract: return a - b;
    case kMultiply: return a * b;
    case kDivide: return a / b;
    case kPower: return std::pow(a, b);
    case kAtan2: return std::atan2(a, b);
    case kMin: return std::min(a, b);
    case kMax: return std::max(a, b);
    case kLess: return a < b ? 1 : 0;
    case kLessOrEqual: return a <= b ? 1 : 0;
    case kGreater: return a > b ? 1 : 0;
    case kGreaterOrEqual: return a >= b ? 1 : 0;
    case kEqual: return a == b ? 1 : 0;
    case kUnequal: return a != b ? 1 : 0;
    case kAnd: return a != 0 && b != 0 ? 1 : 0;
    case kOr: return a != 0 || b != 0 ? 1 : 0;
    default: return a != 0 ? b : c;
  }
  // clang-format on
}

}  // namespace dualwake
