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
  seconds_ = 0;
}

template <class Real>
void CurrentSum<Real>::lend_buffer(Tile<Real>& tile) {
  // The last slice is written in whole vectors.
  buffers_.lend(tile.current,
                domain_.layout().harmonics().of_vector() * tile.box.deposit_size() + kMaxLanes);
}

template <class Real>
void CurrentSum<Real>::take_over(Tile<Real>& part, Tile<Real>& tile) {
  if (tile.current.empty()) return tile.current.swap(part.current);
  const Real* __restrict added = part.current.data();
  Real* __restrict sum = tile.current.data();
  for (std::size_t i = 0, count = part.current.size(); i < count; ++i) sum[i] += added[i];
  buffers_.take_back(part.current);
}

template <class Real>
void CurrentSum<Real>::tile_done(int index) {
  const int count = domain_.layout().tiles_per_column();
  const int column = index / count;
  if (++tiles_done_[column] < count) return;

  const double start = wall_seconds();
  const auto tiles = domain_.column(domain_.columns().begin + column);
  sums_.sum_column(column, tiles, &Tile<Real>::current);
  for (auto& tile : tiles) buffers_.take_back(tile.current);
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
