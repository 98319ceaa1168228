#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "core/deck/instructions.hpp"

namespace dualwake {

/// A formula in x, y, z and r, all in micrometres. muParser reads it once, and it is kept as a list
/// of instructions that any number of threads can run.
class Formula {
 public:
  enum class Variables { kZR, kXYZR };

  /// Throws InputError if the text is not a formula in these variables.
  Formula(const std::string& text, Variables variables);

  double operator()(double x, double y, double z) const;
  /// At as many points as `values` has room for. That is several times as fast as one by one.
  void evaluate(const double* x, const double* y, const double* z, std::span<double> values) const;

  [[nodiscard]] bool uses(const std::string& variable) const { return used_.contains(variable); }
  [[nodiscard]] const std::vector<Instruction>& instructions() const { return instructions_; }
  /// The most values that the stack holds at once.
  [[nodiscard]] int depth() const { return depth_; }

 private:
  std::vector<Instruction> instructions_;
  int depth_ = 0;
  std::set<std::string> used_;
};

}  // namespace dualwake
