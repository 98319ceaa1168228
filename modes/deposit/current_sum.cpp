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
  tiles_done_.assign(domain_.columns().size(), 0);
  seconds_ = 0;
}

template <class Real>
void CurrentSum<Real>::lend_buffer(Tile<Real>& tile) {
  if (const std::scoped_lock lock(mutex_); !spare_buffers_.empty()) {
    tile.current = std::move(spare_buffers_.back());
    spare_buffers_.pop_back();
  }
  // The last slice is written in whole vectors.
  tile.current.resize(domain_.layout().harmonics().of_vector() * tile.box.deposit_size() +
                      kMaxLanes);
}

template <class Real>
void CurrentSum<Real>::tile_done(int index) {
  const int count = domain_.layout().tiles_per_column();
  const int column = index / count;
  if (const std::scoped_lock lock(mutex_); ++tiles_done_[column] < count) return;

  const double start = wall_seconds();
  const auto tiles = domain_.column(domain_.columns().begin + column);
  sums_.sum_column(column, tiles, &Tile<Real>::current);

  const std::scoped_lock lock(mutex_);
  for (auto& tile : tiles) {
    if (!tile.current.empty()) spare_buffers_.push_back(std::exchange(tile.current, {}));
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
