#include "modes/push/tile_tasks.hpp"

#include "modes/birth/rings.hpp"

namespace dualwake {
namespace {

/// A part costs as much as 200 pushes beside its own, so large runs get larger ones.
int longest_task(const Deck& deck, bool mirrored) {
  double pushes = 0;
  for (const Species& species : deck.species) {
    for (int row = 0; species.plasma && species.mobile && row < deck.grid.nr; ++row)
      pushes += loaded_per_cell(deck, species, species.plasma->zone_of(deck.grid, row), mirrored);
  }
  return static_cast<int>(std::clamp(pushes * deck.grid.nz / 200, 3072.0, 32768.0));
}

}  // namespace

template <class Real>
TileTasks<Real>::TileTasks(const Deck& deck, Domain<Real>& domain,
                           const RestingPlasma<Real>& resting)
    : deck_(deck),
      domain_(domain),
      resting_(resting),
      longest_(longest_task(deck, domain.layout().harmonics().mirrored())) {}

template <class Real>
auto TileTasks<Real>::plan() -> const std::vector<Task>& {
  const int per_column = domain_.layout().tiles_per_column();
  const auto tiles = static_cast<int>(domain_.tiles().size());
  cuts_.resize(tiles);
  parts_in_use_ = 0;
  std::vector<std::pair<int, int>> columns(tiles /
                                           per_column);  // minus the cost, and the first tile
  for (int tile = 0; tile < tiles; ++tile) {
    __builtin_prefetch(domain_.tiles()[std::min(tile + 8, tiles - 1)].species.data());
    auto& column = columns[tile / per_column];
    column = {std::min(column.first, -cut(tile)), tile - tile % per_column};
  }
  // One thread is better off with neighbours in the cache.
  if (thread_count() > 1) std::ranges::sort(columns);
  tasks_.clear();
  for (const auto& [cost, first] : columns) {
    for (int tile = first; tile < first + per_column; ++tile) {
      tasks_.push_back({tile, -1});
      for (int part = cuts_[tile].first_part; part < cuts_[tile].end_part; ++part)
        tasks_.push_back({tile, part});
    }
  }
  return tasks_;
}

template <class Real>
int TileTasks<Real>::cut(int index) {
  Tile<Real>& tile = domain_.tiles()[index];
  const auto species_count = static_cast<int>(deck_.species.size());
  const auto cost_of = [&](int species) {
    const Species& kind = deck_.species[species];
    return kind.mobile ? tile.species[species].size() * (kind.precise() ? 2 : 1) : 0;
  };
  int total = 0;
  for (int species = 0; species < species_count; ++species) total += cost_of(species);

  Cut& own = cuts_[index];
  own.first_part = parts_in_use_;
  for (int species = 0, left = total; species < species_count && left > longest_; ++species) {
    // The tile's own task changes the ions, and must be able to tell whether its plasma rests.
    const int cost = cost_of(species);
    if (cost < longest_ / 3 || deck_.species[species].ionizes() ||
        !resting_.surely_moves(species, tile))
      continue;
    give_up(species, (cost + longest_ - 1) / longest_, tile);
    left -= cost;
  }
  own.end_part = parts_in_use_;
  own.unfinished.store(1 + own.end_part - own.first_part, std::memory_order_relaxed);
  return total;
}

template <class Real>
void TileTasks<Real>::give_up(int species, int parts, Tile<Real>& tile) {
  const int size = tile.species[species].size();
  const int each = round_up((size + parts - 1) / parts, kBatch);
  const int holder = parts_in_use_;
  for (int first = 0; first < size; first += each) {
    if (parts_in_use_ == std::ssize(parts_)) parts_.push_back({{tile.box, schemas_of(deck_)}});
    Part& part = parts_[parts_in_use_++];
    part.records.box = tile.box;
    part.species = species;
    part.holder = holder;
    part.first = first;
    part.count = std::min(each, size - first);
  }
  // Meanwhile the tile collects its newborn in an empty array.
  std::swap(parts_[holder].records.species[species], tile.species[species]);
}

template <class Real>
bool TileTasks<Real>::has_depositing_part(int tile) const {
  return std::any_of(parts_.begin() + cuts_[tile].first_part, parts_.begin() + cuts_[tile].end_part,
                     [&](const Part& part) { return !deck_.species[part.species].test; });
}

template <class Real>
bool TileTasks<Real>::finish(int tile, CurrentSum<Real>& current) {
  Cut& own = cuts_[tile];
  if (--own.unfinished > 0) return false;
  Tile<Real>& whole = domain_.tiles()[tile];
  const auto move_all = [](auto& from, auto& to) {
    to.insert(to.end(), std::move_iterator(from.begin()), std::move_iterator(from.end()));
    from.clear();
  };
  for (int index = own.first_part; index < own.end_part; ++index) {
    Part& part = parts_[index];
    Tile<Real>& records = part.records;
    current.take_over(records, whole);
    for (std::size_t i = 0; i < whole.outboxes.size(); ++i)
      move_all(records.outboxes[i], whole.outboxes[i]);
    move_all(records.events, whole.events);
    move_all(records.passages, whole.passages);
    move_all(records.on_wall, whole.on_wall);
    whole.ledgers[part.species] += std::exchange(records.ledgers[part.species], {});
    whole.pushed += part.count;
    if (index + 1 == own.end_part || parts_[index + 1].holder != part.holder)
      give_back(std::span(parts_).subspan(part.holder, index + 1 - part.holder), whole);
  }
  return true;
}

template <class Real>
void TileTasks<Real>::give_back(std::span<Part> parts, Tile<Real>& tile) {
  ParticleArray<Real>& particles = parts.front().records.species[parts.front().species];
  // Those that left have made a gap at the end of each part. The last particles fill them.
  Part* last = &parts.back();
  for (Part& part : parts) {
    while (last > &part && part.count > part.staying) {
      const int count = std::min(part.count - part.staying, last->staying);
      last->staying -= count;
      particles.copy(last->first + last->staying, count, part.first + part.staying);
      part.staying += count;
      if (last->staying == 0) --last;
    }
  }
  particles.truncate(last->first + last->staying);
  ParticleArray<Real>& newborn = tile.species[parts.front().species];
  particles.add_from(newborn, 0, newborn.size());
  newborn.truncate(0);
  std::swap(particles, newborn);
}

template class TileTasks<float>;
template class TileTasks<double>;

}  // namespace dualwake
