#include <algorithm>

#include "diagnostics/laboratory/laboratory.hpp"

namespace dualwake {
namespace {

/// Of the fields in the window. Collective.
FieldFigures measure_fields(const Snapshot& snapshot, const Simulation& simulation) {
  const FieldSums fields(snapshot.deck, snapshot.plan, snapshot.plan.layout.harmonics());
  const int harmonics = Harmonics(snapshot.deck.grid.modes).of_vector();
  const std::size_t stride = snapshot.plan.layout.stride();
  const auto back = static_cast<double>(snapshot.window().begin);
  const auto measure = [&](std::int64_t column, std::span<double> sums) {
    std::vector<double> slices(2 * stride * harmonics);
    std::vector<double> own(fields.size());
    const Range cells = snapshot.plan.layout.cells(column).overlap(snapshot.window());
    for (std::int64_t z = cells.begin; z < cells.end; ++z) {
      for (int index = 0; index < 2 * harmonics; ++index) {
        simulation.read_slice(index < harmonics ? VectorField::kElectric : VectorField::kMagnetic,
                              index % harmonics, z,
                              std::span(slices).subspan(index * stride, stride));
      }
      fields.measure(slices, own);
      fields.add(own, static_cast<double>(z) + 0.5 - back, 1, sums);
    }
  };
  return fields.figures(snapshot.sum_columns(fields.size(), measure, FieldSums::kPeak), back);
}

/// Collective.
Totals measure_totals(const Snapshot& snapshot, Simulation& simulation) {
  Totals totals{snapshot.step(), measure_fields(snapshot, simulation)};
  for (int s = 0; s < std::ssize(snapshot.deck.species); ++s) {
    enum { kInBox, kKinetic, kFirstLedgerEntry };
    const auto measure = [&](std::int64_t column, std::span<double> values) {
      const SpeciesTotals own = simulation.totals(s, column);
      values[kInBox] = own.charge;
      values[kKinetic] = own.kinetic_energy;
      const Ledger ledger = simulation.ledger(s, column);
      for (std::size_t i = 0; i < kLedgerEntries.size(); ++i)
        values[kFirstLedgerEntry + i] = ledger.*kLedgerEntries[i].value;
    };
    const auto sums = snapshot.sum_columns(kFirstLedgerEntry + kLedgerEntries.size(), measure);
    totals.species.push_back({.charge = sums[kInBox], .kinetic_energy = sums[kKinetic]});
    Ledger& ledger = totals.ledgers.emplace_back(simulation.retired_ledgers()[s]);
    for (std::size_t i = 0; i < kLedgerEntries.size(); ++i)
      ledger.*kLedgerEntries[i].value += sums[kFirstLedgerEntry + i];
  }
  for (const int s : snapshot.deck.output.species)
    totals.beams.push_back(measure_beam(snapshot, s));
  return totals;
}

class LabEnergyMeter final : public EnergyMeter {
 public:
  explicit LabEnergyMeter(const RunView& run) : run_(run) {}

  [[nodiscard]] bool is_due() const override { return run_.step() % kAuditEvery == 0; }

  std::optional<EnergyAccount> read() override {
    if (std::exchange(read_step_, run_.step()) == run_.step()) return {};
    return run_.simulation.measure_energy() += earlier_;
  }

  /// A restart has no J until its first step, so it cannot measure the step of its checkpoint.
  void resume(const EnergyAccount& last) override {
    read_step_ = run_.step();
    std::copy_n(last.terms.begin(), kEnergyFlows, earlier_.terms.begin());
  }

  [[nodiscard]] double to_come(const EnergyAccount& first,
                               const EnergyAccount& now) const override {
    double energy = first(kFromAntennas) - now(kFromAntennas);
    for (std::size_t i = 0; i < run_.deck.lasers.size(); ++i)
      energy += run_.deck.lasers[i].antenna_z ? run_.plan.pulses[i].energy : 0;
    return std::max(energy, 0.0);
  }

 private:
  /// Steps between audits, besides those for the history.
  static constexpr int kAuditEvery = 50;

  const RunView& run_;
  std::int64_t read_step_ = -1;
  EnergyAccount earlier_;  ///< the flows before a restart
};

class LabFrame final : public Laboratory {
 public:
  LabFrame(const RunView& run, const Diagnostics& all)
      : Laboratory(run, all),
        now_{deck, plan, communicator, directory, files, run.simulation},
        energy_(run) {}

  std::vector<Totals> take_totals() override {
    if (!is_due(now_.step(), deck.output.history_every)) return {};
    catch_up();  // a row that waits holds all threads' distributions of its beams
    std::vector<Totals> rows;
    rows.push_back(measure_totals(now_, run_.simulation));
    return rows;
  }
  EnergyMeter& energy() override { return energy_; }

  void record_step(Warnings& warnings) override {
    for (const auto& diagnostic : diagnostics) diagnostic->follow(*this, warnings);
    show_snapshot(diagnostics, now_, warnings);
  }
  /// A restart may move the end. So the last step counts as such only now, after its checkpoint,
  /// and a run that goes on from there is like one that never stopped.
  void record_end(Warnings& warnings) override {
    last_step_ = now_.step();
    repeating_ = true;
    for (const auto& diagnostic : diagnostics) {
      diagnostic->follow(*this, warnings);
      if (diagnostic->has_missed(now_)) diagnostic->sample(now_, warnings);
    }
  }
  void summarise(Json& summary) override {
    for (const auto& diagnostic : diagnostics) diagnostic->summarise_snapshot(now_, summary);
  }

 private:
  /// The diagnostics make the exact cut.
  static ParticleFilter filter_of(const Watch& watch) {
    return {.min_kinetic = 0.999 * watch.min_kinetic, .in_window = false, .ids = watch.ids.get()};
  }

  std::ptrdiff_t find_groups(const Watch& watch) override {
    if (!std::ranges::binary_search(watch.times, plan.time(now_.step()))) return 0;
    groups_ = now_.state.particle_groups(watch.species, filter_of(watch));
    return std::ssize(groups_);
  }

  void visit_passing(int group, const Watch& watch, const VisitPassing& visit) override {
    const std::int64_t step = now_.step();
    now_.state.visit_particles(groups_[group], filter_of(watch),
                               [&](const ParticleView& particle) { visit(step, particle); });
  }

  Snapshot now_;
  std::vector<ParticleGroup> groups_;
  LabEnergyMeter energy_;
};

}  // namespace

std::unique_ptr<Laboratory> view_lab_frame(const RunView& run, const Diagnostics& diagnostics) {
  return std::make_unique<LabFrame>(run, diagnostics);
}

}  // namespace dualwake
