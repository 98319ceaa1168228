#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "diagnostics/common/reduce.hpp"
#include "diagnostics/common/spectrum.hpp"
#include "diagnostics/folder/writing.hpp"
#include "modes/plan/plan.hpp"
#include "modes/views/state_view.hpp"

namespace dualwake {

/// Whether output with this period falls on a step. The first and the last always count.
inline bool is_output_step(const Plan& plan, const Interval& every, std::int64_t step) {
  return step == 0 || step == plan.steps || plan.is_due(every, step);
}

/// In gamma - 1, a species' kinetic energy that is given in electron rest energies.
inline double kinetic_at(const Deck& deck, int species, double energy) {
  return energy / deck.species[species].mass;
}

// Each component, density and species of a snapshot has a number. Checkpoints keep these.
constexpr int field_channel(VectorField field, int component) {
  return 3 * static_cast<int>(field) + component;
}
constexpr int density_channel(std::optional<int> species) {
  return 10 + species.value_or(-1);
}
constexpr int particle_channel(int species) {
  return 10 + kMaxSpecies + species;
}

/// What a diagnostic needs of a snapshot, or what one has.
struct SnapshotContents {
  SnapshotContents() = default;
  /// Nothing yet.
  explicit SnapshotContents(const Deck& deck) : cuts(deck.species.size(), INFINITY) {}

  void add_field(VectorField field);
  /// Of one species, or of all.
  void add_density(std::optional<int> species) { add_mesh(density_channel(species)); }
  void add_mesh(int channel);
  void add_particles(int species, double min_energy);
  void add_spectrum(int species) { spectra.try_emplace(species); }
  void add(const SnapshotContents& other);

  [[nodiscard]] bool has_mesh(int channel) const;
  /// Spectra aside, which any output can do without.
  [[nodiscard]] bool covers(const SnapshotContents& wanted) const;
  /// Leaves out what the other does not have.
  void narrow_to(const SnapshotContents& other);

  std::vector<int> meshes;   ///< channels, ascending
  std::vector<double> cuts;  ///< the least energy of each species; infinite for none
  Spectra spectra;
};

/// The laboratory's fields and particles at one of its steps: the running simulation itself, or
/// what the root has put together from a boosted one.
struct Snapshot {
  const Deck& deck;
  const Plan& plan;
  const Communicator& communicator;  ///< of the ranks that hold it
  const std::filesystem::path& directory;
  Hdf5Writer& files;
  StateView& state;
  const SnapshotContents* contents = nullptr;  ///< null if it has everything

  [[nodiscard]] std::int64_t step() const { return state.step(); }
  [[nodiscard]] double seconds() const { return plan.time(step()) * deck.units.time(); }
  [[nodiscard]] Range window() const { return plan.layout.window(step()); }
  /// Whether the run's folder has no such file. Collective.
  [[nodiscard]] bool lacks(const std::filesystem::path& name) const {
    return communicator.max(std::filesystem::exists(directory / name) ? 1 : 0) == 0;
  }
  /// Selects a species' particles above a kinetic energy, given in electron rest energies.
  [[nodiscard]] ParticleFilter above(int species, double energy) const {
    return {.min_kinetic = kinetic_at(deck, species, energy)};
  }
  /// Of all of a species' particles in the window; none if it has not been gathered. Collective.
  [[nodiscard]] std::optional<Spectrum> spectrum(int species) const;

  /// The sums of what measure(column, values) finds in each column; see sum_records. Collective.
  template <class Fill>
  [[nodiscard]] std::vector<double> sum_columns(std::size_t size, const Fill& measure,
                                                std::optional<std::size_t> peak = {}) const {
    return sum_records(by_column(state.columns(), communicator, size, measure), size, peak);
  }
  /// The same of what add(particle, sums) adds, for a species' particles that pass a filter.
  template <class Add>
  [[nodiscard]] std::vector<double> sum_particles(int species, const ParticleFilter& filter,
                                                  std::size_t size, const Add& add,
                                                  std::optional<std::size_t> peak = {}) const {
    const auto groups = state.particle_groups(species, filter);
    const auto of_group = [&](int i) {
      std::vector<double> sums(size);
      state.visit_particles(groups[i], filter, [&](const ParticleView& p) { add(p, sums); });
      return sums;
    };
    // Columns are summed first, since each belongs to one rank however many there are.
    const Range columns = state.columns();
    std::vector<double> own(columns.size() * size);
    auto group = groups.begin();
    reduce_in_order(std::ssize(groups), of_group, [&](const std::vector<double>& sums) {
      const std::size_t index = group++->column - columns.begin;
      add_record(sums, std::span(own).subspan(index * size, size), peak);
    });
    return sum_records(communicator.all_gather(own), size, peak);
  }
};

}  // namespace dualwake
