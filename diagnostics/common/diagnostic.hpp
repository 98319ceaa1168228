#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <vector>

#include "core/support/section.hpp"
#include "diagnostics/common/figures.hpp"
#include "diagnostics/common/warnings.hpp"

namespace dualwake {

using Json = nlohmann::ordered_json;

/// Something that watches a run. It overrides what it needs, and has a line in diagnostic_list.cpp.
/// All ranks call each function together, so any but `is_due` and `rescue` may communicate.
class Diagnostic {
 public:
  virtual ~Diagnostic() = default;

  /// Of its section in a checkpoint.
  [[nodiscard]] virtual std::string name() const = 0;
  /// Of what `save` returns. Raise it when that changes, and keep reading the older ones.
  [[nodiscard]] virtual std::uint32_t version() const { return 1; }

  /// Comes first. The view lasts as long as the diagnostic.
  virtual void attach(const RunView& /*run*/) {}
  /// Asked once for each step from 0 on. All ranks must give the same answer.
  [[nodiscard]] virtual bool is_due(const RunView& /*run*/) const { return false; }
  virtual void sample(const RunView& /*run*/, Warnings& /*warnings*/) {}
  /// Takes the sample that a complete run ends with, if it is missing. This follows the last
  /// checkpoint, so that a run that goes on from there is like one that never stopped.
  virtual void sample_end(const RunView& /*run*/, Warnings& /*warnings*/) {}
  /// Its columns in a row of history.csv, which follow the history's own.
  virtual Figures history_columns(const RunView& /*run*/, Warnings& /*warnings*/) { return {}; }

  /// Writes what has accumulated: at output steps, before checkpoints, after a restart, and with
  /// `closing` when the run ends or stops.
  virtual void write(const RunView& /*run*/, bool /*closing*/) {}
  /// Writes what only memory holds, on the one rank that reports a failure.
  virtual void rescue(const RunView& /*run*/) const {}
  /// Warns of what only a complete run shows. This follows the last `write`.
  virtual void review(const RunView& /*run*/, Warnings& /*warnings*/) const {}
  /// Adds to summary.json, when the run ends or stops. The root's entries count.
  virtual void summarise(const RunView& /*run*/, Json& /*summary*/) {}

  /// Its state. The root's bytes are stored, unless there are none.
  virtual Bytes save(const RunView& /*run*/) { return {}; }
  /// Gets what `save` returned on the root, or nothing if the checkpoint has no such section: then
  /// it starts afresh. The simulation is at the checkpoint's step, which is not sampled again.
  virtual void restore(const RunView& /*run*/, const std::optional<Section>& /*saved*/) {}
  /// For a large state: `restore` then gets the bytes on the root alone, and none elsewhere.
  [[nodiscard]] virtual bool restores_on_root() const { return false; }
  // More state, on the root alone, of which memory holds one part at a time.
  [[nodiscard]] virtual std::size_t bulk_parts() const { return 0; }
  [[nodiscard]] virtual Bytes bulk_part(std::size_t /*index*/) const { return {}; }
  virtual void restore_bulk_part(const Bytes& /*bytes*/) {}
};

using Diagnostics = std::vector<std::unique_ptr<Diagnostic>>;

/// Fills `list` with all diagnostics, in the order in which they are called. It must stay in place.
void list_diagnostics(const Deck& deck, Diagnostics& list);

/// An object in which undefined figures are null.
Json to_json(const Figures& figures);

}  // namespace dualwake
