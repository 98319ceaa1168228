#include "modes/particles/particle_pass.hpp"

#include <fmt/format.h>

#include <numeric>

#include "core/grid/sum_tiles.hpp"
#include "modes/particles/particle.hpp"

namespace dualwake {
namespace {

/// The kernel works in any order, but neighbours in memory that are neighbours in space share
/// cache lines. Changing this changes the order of sums, and with it the last bits.
constexpr int kSortEvery = 32;

}  // namespace

template <class Real>
ParticlePass<Real>::ParticlePass(const Deck& deck, double dt, Domain<Real>& domain,
                                 Fields<Real>& fields, const Kernels<Real>& kernels)
    : deck_(deck),
      dt_(dt),
      domain_(domain),
      fields_(fields),
      kernels_(kernels),
      densities_(deck, domain.layout(), dt),
      workspaces_(omp_get_max_threads()),
      external_(omp_get_max_threads()) {
  for (int index = 0; index < std::ssize(deck.species); ++index) {
    const Species& species = deck.species[index];
    auto& settings = settings_.emplace_back(PushSettings<Real>{domain.schema(index),
                                                               dt,
                                                               deck.grid.dr,
                                                               species.charge,
                                                               species.mass,
                                                               deck.grid.nr,
                                                               deck.numerics.pusher,
                                                               !species.test,
                                                               {}});
    if (species.feels_external) {
      settings.external = [this](const auto& particles, int first, int count, auto& work) {
        evaluate_external(particles, first, count, work);
      };
    }
    if (species.ionizes()) ionizations_.emplace_back(deck, index, dt);
    deposits_ = deposits_ || (species.mobile && !species.test);
  }
  for (auto& formulas : external_) {
    for (std::size_t c = 0; c < formulas.size(); ++c) {
      if (!deck.external[c].empty())
        formulas[c].emplace(deck.external[c], Formula::Variables::kXYZR);
    }
  }
}

template <class Real>
std::int64_t ParticlePass<Real>::advance(std::int64_t step) {
  if (deck_.species.empty()) return 0;
  const auto tiles = domain_.tiles();
  parallel_for(std::ssize(tiles), [&](int index) {
    auto& work = workspaces_[omp_get_thread_num()];
    if (!work) work = std::make_unique<Workspace<Real>>(deck_.numerics.shape, fields_.planes);
    advance_tile(step, tiles[index], *work);
  });
  return std::transform_reduce(tiles.begin(), tiles.end(), std::int64_t{0}, std::plus<>(),
                               [](const Tile<Real>& tile) { return tile.pushed; });
}

template <class Real>
void ParticlePass<Real>::advance_tile(std::int64_t step, Tile<Real>& tile,
                                      Workspace<Real>& work) const {
  work.box = tile.box;
  tile.pushed = 0;
  for (Bytes& outbox : tile.outboxes) outbox.clear();

  bool staged = ionize(step, tile, work);
  bool deposited = !work.moves.empty();
  if (deposited) kernels_.deposit_moves(deck_.grid.nr, work);
  work.moves.clear();

  // Tiles take turns to sort, so that every step costs the same.
  const bool sorting =
      (step + tile.box.first_row / kTileRows + tile.box.cells.begin / kColumnWidth) % kSortEvery ==
      0;
  for (int species = 0; species < std::ssize(settings_); ++species) {
    ParticleArray<Real>& particles = tile.species[species];
    if (sorting) particles.trim();
    if (particles.empty() || !deck_.species[species].mobile) continue;
    if (sorting) sort(particles, work);
    if (!std::exchange(staged, true)) kernels_.stage_fields(fields_, work);
    work.flagged.clear();
    kernels_.advance(settings_[species], particles, work);
    tile.pushed += particles.size();
    deposited = deposited || settings_[species].deposits;
    for (auto i = work.flagged.rbegin(); i != work.flagged.rend(); ++i)
      send_away(species, *i, tile);
  }

  if (deposited) {
    // The last slice is written in whole vectors.
    tile.current.resize(3 * fields_.planes * tile.box.deposit_size() + kMaxLanes);
    kernels_.collect_deposit(work, tile.current.data());
  } else {
    tile.current = AlignedVector<Real>();
  }
}

template <class Real>
bool ParticlePass<Real>::ionize(std::int64_t step, Tile<Real>& tile, Workspace<Real>& work) const {
  bool staged = false;
  std::optional<Real> bound;
  tile.ions_examined = 0;
  for (const auto& ionization : ionizations_) {
    const ParticleArray<Real>& ions = tile.species[ionization.species()];
    if (ions.empty()) continue;
    if (!bound) bound = kernels_.bound_field(fields_, work);
    tile.ions_examined += ionization.find_exposed(kernels_, *bound, ions, work);
    if (work.exposed.empty()) continue;
    if (!std::exchange(staged, true)) kernels_.stage_fields(fields_, work);
    ionization.ionize(kernels_, static_cast<double>(step) * dt_, tile, work);
  }
  return staged;
}

template <class Real>
void ParticlePass<Real>::sort(ParticleArray<Real>& particles, Workspace<Real>& work) const {
  kernels_.find_nodes(particles, work);
  std::vector<int>& starts = work.sort_counts;
  starts.assign(std::size_t{kNodeRows} * kNodeStride, 0);
  for (const int key : work.sort_keys) ++starts[key];
  std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0);
  for (int& key : work.sort_keys) key = starts[key]++;
  particles.permute(work.sort_keys, work.sort_scratch);
}

template <class Real>
void ParticlePass<Real>::send_away(int species, int index, Tile<Real>& tile) const {
  ParticleArray<Real>& particles = tile.species[species];
  const ParticleSchema& schema = settings_[species].schema;
  const Layout& layout = domain_.layout();
  const TileBox& box = tile.box;
  const Vector3 place = grid_place(particles, index);
  const double r = std::sqrt(square(place[0]) + square(place[1]));
  const double z = place[2] + box.half_width();
  if (!(r < box.first_row + 2 * kTileRows && std::abs(place[2]) < kMaxColumnWidth)) {
    const double micron = si::kMicron / deck_.units.length;
    throw RunError(fmt::format(
        "a particle of '{}' has a position that is not finite, near z = {:.5g} um, r = {:.3g} um. "
        "Check any external field for NaN there, or try a smaller time.courant",
        deck_.species[species].name,
        deck_.units.z_to_si(static_cast<double>(box.origin())) / si::kMicron,
        (box.first_row + 0.5 * kTileRows) * deck_.grid.dr / micron));
  }

  // The kernel's radius may differ from this one in its last bit, so go by the nearest edge.
  const int last_row = std::min(box.first_row + kTileRows, deck_.grid.nr);
  const double blur = 4 * std::numeric_limits<Real>::epsilon() * last_row;
  const int dz = (z >= box.width() ? 1 : 0) - (z < 0 ? 1 : 0);
  const int dr =
      (r >= last_row - blur ? 1 : 0) - (box.first_row > 0 && r < box.first_row + blur ? 1 : 0);
  std::int64_t shift = 0;
  bool lost = dr > 0 && last_row == deck_.grid.nr;
  if (dz != 0) {
    const std::int64_t column = layout.column_at(box.cells.begin) + dz;
    shift = box.origin() - layout.tile_box(column, 0).origin();
    lost = lost || !(deck_.grid.periodic_z || domain_.partition().all().contains(column));
  }

  if (lost) {
    const double weight = particles.column(ParticleSchema::kWeight)[index];
    Ledger& ledger = tile.ledgers[species];
    ledger.lost_charge += weight * charge_of(deck_.species[species], schema, particles, index);
    ledger.lost_energy +=
        weight * deck_.species[species].mass * kinetic_of(momentum_of(schema, particles, index));
  } else {
    particles.column(ParticleSchema::kZ)[index] += static_cast<Real>(shift);
    if (schema.precise) particles.wide(ParticleSchema::kZ)[index] += static_cast<double>(shift);
    Bytes& outbox = tile.outboxes[outbox_index(dz, dr)];
    outbox.push_back(static_cast<std::byte>(species));
    particles.pack_one(index, outbox);
  }
  particles.remove(index);
}

template <class Real>
void ParticlePass<Real>::evaluate_external(const ParticleArray<Real>& particles, int first,
                                           int count, Workspace<Real>& work) {
  const Units& units = deck_.units;
  auto& formulas = external_[omp_get_thread_num()];
  for (int i = 0; i < count; ++i) {
    const auto [x, y, z] = to_laboratory(grid_place(particles, first + i), work.box, deck_.grid.dr);
    const double microns = units.length / si::kMicron;
    for (std::size_t c = 0; c < formulas.size(); ++c) {
      if (!formulas[c]) continue;
      const double value = (*formulas[c])(x * microns, y * microns, units.z_to_si(z) / si::kMicron);
      work.external[c][i] =
          static_cast<Real>(value / (c < 3 ? units.electric_field() : units.magnetic_field()));
    }
  }
}

template <class Real>
void ParticlePass<Real>::sum_current() {
  if (fields_.current.cells() != domain_.cells()) fields_.current.reshape(domain_.cells());
  sum_tiles(
      domain_, fields_.current,
      [&](int tile) { return std::span<const Real>(domain_.tiles()[tile].current); },
      [&](Range cells) { densities_.finish_current(fields_.current, cells); });
}

template class ParticlePass<float>;
template class ParticlePass<double>;

}  // namespace dualwake
