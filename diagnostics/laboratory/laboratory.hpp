#pragma once

#include <cmath>
#include <functional>

#include "diagnostics/common/diagnostic.hpp"
#include "diagnostics/figures/field_figures.hpp"
#include "diagnostics/laboratory/crossings.hpp"
#include "diagnostics/laboratory/lab_pushes.hpp"

namespace dualwake {

class Spool;

/// The first laboratory step whose time is above this one.
inline std::int64_t step_after(const Plan& lab_plan, double time) {
  // By the steps' own times, which a quotient could miss by rounding.
  const auto nearest = static_cast<std::int64_t>(std::floor(time / lab_plan.dt + 0.5));
  return nearest + (lab_plan.time(nearest) > time ? 0 : 1);
}

/// The sums over the window at a step of the history.
struct Totals {
  std::int64_t step = 0;
  FieldFigures fields;
  std::vector<SpeciesTotals> species{};
  std::vector<Ledger> ledgers{};     ///< by species, since the run began
  std::vector<BeamFigures> beams{};  ///< by output species
};

/// Measures the laboratory's energy, for its budget.
class EnergyMeter {
 public:
  virtual ~EnergyMeter() = default;

  /// Whether this is a step of the regular audits.
  [[nodiscard]] virtual bool is_due() const = 0;
  /// With the flows since the run began; nothing if it has none newer than the last. Collective.
  virtual std::optional<EnergyAccount> read() = 0;
  /// Tells it, after a restart, what it last read.
  virtual void resume(const EnergyAccount& /*last*/) {}

  /// What has yet to enter, and counts for the driver already.
  [[nodiscard]] virtual double to_come(const EnergyAccount& first,
                                       const EnergyAccount& now) const = 0;
  /// What may come back in through the wall without counting as an error.
  [[nodiscard]] virtual double beyond_wall(const EnergyAccount& /*first*/) const { return 0; }
};

/// What the diagnostics see of a run: the laboratory's steps, with their snapshots, totals,
/// particles and energy. In LabFrame, each step begins and finishes at once. In BoostedFrame many
/// are under way, since the front of the box reaches a laboratory time long before the back.
class Laboratory {
 public:
  /// The arguments must outlive it.
  Laboratory(const RunView& run, const Diagnostics& all);
  virtual ~Laboratory() = default;

  const Deck& deck;
  const Plan& plan;
  const Communicator& communicator;
  const std::filesystem::path& directory;
  Hdf5Writer& files;
  const Diagnostics& diagnostics;

  /// The last step that has begun, and the last that is whole; -1 for none.
  [[nodiscard]] std::int64_t begun() const { return begun_by(run_.step()); }
  [[nodiscard]] std::int64_t finished() const { return run_.lab_step(); }
  [[nodiscard]] Range newly_begun() const { return {begun_by(run_.step() - 1) + 1, begun() + 1}; }
  /// With those that have just finished.
  [[nodiscard]] Range under_way() const;
  /// Whether a step is a multiple of `every`, or known to be the run's last.
  [[nodiscard]] bool is_due(std::int64_t step, std::int64_t every) const {
    return step % every == 0 || step == last_step_;
  }
  /// The same of the step that has just been computed, in whatever frame.
  [[nodiscard]] bool is_due_in_frame(std::int64_t every) const {
    return run_.step() % every == 0 || repeating_;
  }
  /// Where the run stands, for messages: "c t = 12 um".
  [[nodiscard]] std::string time_text() const;

  /// Of the history's steps that have just finished. They are right on the root. Collective.
  virtual std::vector<Totals> take_totals() = 0;
  /// The main figures of the history's steps that are under way, as far as they are known, in
  /// ascending order. They are right on the root. Collective.
  [[nodiscard]] virtual std::vector<Figures> preview() const { return {}; }
  /// Of the history, on the root. A chore sets it.
  Figures last_row;

  virtual EnergyMeter& energy() = 0;
  /// The unit of its accounts.
  [[nodiscard]] double joules() const { return run_.deck.units.energy(); }

  /// Announces, for the next step, the watch that `reduce_particles` will get.
  virtual void announce(const Watch& /*watch*/) {}
  /// Calls add(part, step, particle) on any threads, for this rank's particles that have just come
  /// to one of the watch's times. Some may lie below its energy, or outside the window. Then
  /// merge(part) gets the parts in a fixed order.
  template <class Part, class Add, class Merge>
  void reduce_particles(const Watch& watch, const Add& add, const Merge& merge) {
    const auto of_group = [&](int group) {
      Part part;
      visit_passing(group, watch,
                    [&](std::int64_t step, const ParticleView& p) { add(part, step, p); });
      return part;
    };
    reduce_in_order(find_groups(watch), of_group, merge);
  }

  /// Pushes are sampled about once in `every` steps. This is how many the last one stands for, or
  /// 0.
  [[nodiscard]] std::int64_t pushes_sampled(std::int64_t every) const;
  /// The pushes so far, in whatever frame.
  [[nodiscard]] std::int64_t frame_step() const { return run_.step(); }
  /// Whether a push has come since the last `follow`.
  [[nodiscard]] bool has_new_pushes() const { return run_.step() > 0 && !repeating_; }
  [[nodiscard]] LabPushes pushes_of(int species, const ParticleFilter& filter) const {
    return {run_, species, filter};
  }

  /// Of this rank, at planes and at the edges of the window.
  [[nodiscard]] Crossings crossings() const { return Crossings(run_); }

  // For the Recorder. All are collective.
  /// Takes the diagnostics through the step that has just been computed.
  virtual void record_step(Warnings& warnings) = 0;
  /// Gives them what a complete run ends with, if that is missing.
  virtual void record_end(Warnings& /*warnings*/) {}
  virtual void summarise(Json& summary) = 0;
  /// Its own sections of a checkpoint, on the root.
  virtual void save(Sections& /*sections*/) {}
  virtual void restore(const Sections& /*sections*/) {}
  /// More for a checkpoint, if there is any.
  virtual Spool* spool() { return nullptr; }

 protected:
  using VisitPassing = std::function<void(std::int64_t step, const ParticleView&)>;

  /// Returns how many groups `visit_passing` has for a watch.
  virtual std::ptrdiff_t find_groups(const Watch& watch) = 0;
  virtual void visit_passing(int group, const Watch& watch, const VisitPassing& visit) = 0;
  /// `begun`, at another step of the frame.
  [[nodiscard]] std::int64_t begun_by(std::int64_t step) const;

  const RunView& run_;
  std::int64_t last_step_ = -1;  ///< once it is certain
  bool repeating_ = false;       ///< whether the diagnostics have had this step before
};

/// For a run that is computed in the laboratory: all is read from the simulation as it is.
std::unique_ptr<Laboratory> view_lab_frame(const RunView& run, const Diagnostics& diagnostics);

/// Has each diagnostic sample a snapshot, if it wants it and finds what it needs.
void show_snapshot(const Diagnostics& diagnostics, const Snapshot& snapshot, Warnings& warnings);

/// Tells all ranks of one of the root's sections, and unless `root_only` gives them its bytes.
std::optional<Section> share_section(const Sections& sections, const std::string& name,
                                     const Communicator& communicator, bool root_only = false);

}  // namespace dualwake
