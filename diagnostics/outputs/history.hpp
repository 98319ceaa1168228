#pragma once

#include <string>
#include <vector>

#include "diagnostics/laboratory/laboratory.hpp"

namespace dualwake {

/// history.csv, and the warnings that its measurements give rise to.
class History final : public Diagnostic {
 public:
  [[nodiscard]] std::string name() const override { return "history"; }
  void follow(Laboratory& lab, Warnings& warnings) override;
  Bytes save(Laboratory& lab) override;
  void restore(Laboratory& lab, const std::optional<Section>& saved) override;
  [[nodiscard]] bool restores_on_root() const override { return true; }

 private:
  void add_row(const Laboratory& lab, const Figures& figures);
  void rewrite(const Laboratory& lab) const;
  [[nodiscard]] std::string line_of(const std::vector<double>& row) const;

  std::vector<std::string> names_;
  std::vector<std::vector<double>> rows_;  ///< on the root; short if columns came later
  std::int64_t last_step_ = -1;
};

}  // namespace dualwake
