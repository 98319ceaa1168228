#include "modes/deposit/current_sum.hpp"

namespace dualwake {

template <class Real>
CurrentSum<Real>::CurrentSum(const Deck& deck, double dt, Domain<Real>& domain, Slab<Real>& current)
    : domain_(domain),
      densities_(deck, domain.layout(), dt),
      sums_(domain, current, std::bind_front(&RingDensities<Real>::finish_current, &densities_)) {}

template <class Real>
void CurrentSum<Real>::begin() {
  sums_.begin();
  tiles_done_.resize(domain_.columns().size());
  for (auto& done : tiles_done_) done = 0;
  spares_.resize(std::max(spares_.size(), domain_.tiles().size()));
  lenders_.assign(domain_.tiles().size(), nullptr);
  seconds_ = 0;
}

template <class Real>
void CurrentSum<Real>::lend_buffer(int index) {
  Tile<Real>& tile = domain_.tiles()[index];
  auto spare = spares_.begin();
  while (spare->is_lent.test() || spare->is_lent.test_and_set()) ++spare;
  lenders_[index] = &*spare;
  tile.current.swap(spare->buffer);
  // The last slice is written in whole vectors.
  tile.current.resize(domain_.layout().harmonics().of_vector() * tile.box.deposit_size() +
                      kMaxLanes);
}

template <class Real>
void CurrentSum<Real>::tile_done(int index) {
  const int count = domain_.layout().tiles_per_column();
  const int column = index / count;
  if (++tiles_done_[column] < count) return;

  const double start = wall_seconds();
  const auto tiles = domain_.column(domain_.columns().begin + column);
  sums_.sum_column(column, tiles, &Tile<Real>::current);
  for (int i = 0; i < count; ++i) {
    if (Spare* spare = lenders_[column * count + i]) {
      spare->buffer.swap(tiles[i].current);
      spare->is_lent.clear();
    }
  }
  seconds_ += wall_seconds() - start;
}

template <class Real>
double CurrentSum<Real>::finish() {
  sums_.add_margins();
  return seconds_ / thread_count();
}

template class CurrentSum<float>;
template class CurrentSum<double>;

}  // namespace dualwake
