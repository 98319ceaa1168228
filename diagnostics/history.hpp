#pragma once

#include <string>
#include <vector>

#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// history.csv, and the warnings that its measurements give rise to.
class History : public Diagnostic {
 public:
  /// Any of `all` may add columns.
  explicit History(const Diagnostics& all) : all_(all) {}

  [[nodiscard]] std::string name() const override { return "history"; }
  [[nodiscard]] bool is_due(const RunView& run) const override;
  void sample(const RunView& run, Warnings& warnings) override;
  void sample_end(const RunView& run, Warnings& warnings) override;
  Bytes save(const RunView& run) override;
  void restore(const RunView& run, const std::optional<Section>& saved) override;
  [[nodiscard]] bool restores_on_root() const override { return true; }

 protected:
  /// What a row is made of.
  struct Measures {
    std::int64_t step = 0;
    FieldFigures fields;
    std::vector<SpeciesTotals> totals;  ///< by species
    std::vector<Ledger> ledgers;
    std::vector<BeamFigures> beams;  ///< by output species
  };
  void record(const RunView& run, const Measures& measures, Warnings& warnings);

 private:
  void add_row(const RunView& run, const Figures& figures);
  void rewrite(const RunView& run) const;
  [[nodiscard]] std::string line_of(const std::vector<double>& row) const;

  const Diagnostics& all_;
  std::vector<std::string> names_;
  std::vector<std::vector<double>> rows_;  ///< on the root; short if columns came later
  std::int64_t last_step_ = -1;
};

}  // namespace dualwake
