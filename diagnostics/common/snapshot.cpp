#include "diagnostics/common/snapshot.hpp"

#include <algorithm>

namespace dualwake {

void SnapshotContents::add_mesh(int channel) {
  if (!has_mesh(channel)) meshes.insert(std::ranges::lower_bound(meshes, channel), channel);
}

void SnapshotContents::add_field(VectorField field) {
  for (int component = 0; component < 3; ++component) add_mesh(field_channel(field, component));
}

void SnapshotContents::add_particles(int species, double min_energy) {
  cuts[species] = std::min(cuts[species], min_energy);
}

void SnapshotContents::add(const SnapshotContents& other) {
  for (const int channel : other.meshes) add_mesh(channel);
  for (int s = 0; s < std::ssize(cuts); ++s) add_particles(s, other.cuts[s]);
  for (const auto& entry : other.spectra) add_spectrum(entry.first);
}

bool SnapshotContents::has_mesh(int channel) const {
  return std::ranges::binary_search(meshes, channel);
}

bool SnapshotContents::covers(const SnapshotContents& wanted) const {
  return std::ranges::includes(meshes, wanted.meshes) &&
         std::ranges::equal(cuts, wanted.cuts, std::less_equal<>());
}

void SnapshotContents::narrow_to(const SnapshotContents& other) {
  std::erase_if(meshes, [&](int channel) { return !other.has_mesh(channel); });
  for (std::size_t s = 0; s < cuts.size(); ++s) cuts[s] = std::max(cuts[s], other.cuts[s]);
  std::erase_if(spectra, [&](const auto& entry) { return !other.spectra.contains(entry.first); });
}

std::optional<Spectrum> Snapshot::spectrum(int species) const {
  if (contents != nullptr) {
    const auto found = contents->spectra.find(species);
    return found == contents->spectra.end() ? std::nullopt : std::optional(found->second);
  }
  const auto groups = state.particle_groups(species, {});
  const double mass = deck.species[species].mass;
  const auto of_group = [&](int i) {
    Spectrum part;
    state.visit_particles(groups[i], {},
                          [&](const ParticleView& particle) { part.add(particle, mass); });
    return part;
  };
  Spectrum own;
  reduce_in_order(std::ssize(groups), of_group, [&](const Spectrum& part) { own += part; });
  return own.of_all_ranks(communicator);
}

}  // namespace dualwake
