#include "diagnostics/boosted/boosted_frame.hpp"

#include <nlohmann/json.hpp>

#include "diagnostics/boosted/energy_meter.hpp"
#include "diagnostics/boosted/instability_watch.hpp"
#include "diagnostics/boosted/snapshots.hpp"
#include "diagnostics/boosted/totals.hpp"

namespace dualwake {
namespace {

class BoostedFrame final : public Laboratory {
 public:
  BoostedFrame(const RunView& run, const Diagnostics& all)
      : Laboratory(run, all),
        schemas_(schemas_of(deck)),
        totals_(run),
        snapshots_(run, all),
        energy_(run) {
    last_step_ = plan.steps;  // a longer run goes on from a checkpoint before that step began
  }

  std::vector<Totals> take_totals() override { return std::exchange(finished_totals_, {}); }
  [[nodiscard]] std::vector<Figures> preview() const override { return totals_.preview(); }
  EnergyMeter& energy() override { return energy_; }
  void announce(const Watch& watch) override { run_.simulation.watches().push_back(watch); }

  void record_step(Warnings& warnings) override {
    passages_ = run_.simulation.take_passages();
    run_.simulation.watches().clear();
    energy_.gather();
    Reductions reductions;
    totals_.gather(passages_, reductions);
    snapshots_.gather(passages_, reductions);
    finished_totals_ = totals_.take_finished(warnings);
    for (const auto& diagnostic : diagnostics) diagnostic->follow(*this, warnings);
    postpone([to_be_freed = std::exchange(passages_, {})] {});
    snapshots_.show_finished(warnings);
    instability_.check(run_, warnings);
    look_ahead();
  }

  void summarise(Json& summary) override {
    snapshots_.summarise(summary);
    summary["frame"]["instability"] = instability_.worst_share();
  }

  void save(Sections& sections) override {
    sections[BoostedEnergyMeter::kSection].bytes = energy_.save();
    sections[BoostedTotals::kSection].bytes = totals_.save();
    sections[BoostedSnapshots::kSection].bytes = snapshots_.save();
    sections[InstabilityWatch::kSection].bytes = instability_.save();
  }

  void restore(const Sections& sections) override {
    const auto section = [&](const char* name) {
      return share_section(sections, name, communicator);
    };
    if (const auto saved = section(BoostedEnergyMeter::kSection)) energy_.restore(*saved);
    totals_.restore(section(BoostedTotals::kSection).value_or(Section{}));
    snapshots_.restore(section(BoostedSnapshots::kSection).value_or(Section{}), totals_);
    if (const auto saved = section(InstabilityWatch::kSection)) instability_.restore(*saved);
    look_ahead();
  }

  Spool* spool() override { return &snapshots_.spool; }

 private:
  void look_ahead() {
    totals_.look_ahead(begun());
    snapshots_.look_ahead(begun());
  }

  std::ptrdiff_t find_groups(const Watch& /*watch*/) override { return std::ssize(passages_); }

  void visit_passing(int group, const Watch& watch, const VisitPassing& visit) override {
    const Passages& passages = passages_[group];
    if (passages.species != watch.species || passages.records.empty()) return;
    // A step that has only just begun was not yet watched.
    const double latest = plan.time(newly_begun().begin - 1);
    std::vector<double> wide;
    for (std::size_t i = 0; i < passages.records.size(); ++i) {
      const Passage& passage = passages.records[i];
      const double until = std::min(passage.after.time, latest);
      auto time = std::ranges::upper_bound(watch.times, passage.since);
      const auto is_passed = [&] { return time != watch.times.end() && *time <= until; };
      if (!is_passed() || (watch.ids && !watch.ids->takes(passage.id))) continue;
      for (; is_passed(); ++time)
        visit(std::llround(*time / plan.dt), passages.at(i, *time, schemas_[watch.species], wide));
    }
  }

  std::vector<ParticleSchema> schemas_;
  BoostedTotals totals_;
  BoostedSnapshots snapshots_;
  BoostedEnergyMeter energy_;
  InstabilityWatch instability_;
  // Of the last step.
  std::vector<Passages> passages_;
  std::vector<Totals> finished_totals_;
};

}  // namespace

std::unique_ptr<Laboratory> view_boosted_frame(const RunView& run, const Diagnostics& diagnostics) {
  return std::make_unique<BoostedFrame>(run, diagnostics);
}

}  // namespace dualwake
