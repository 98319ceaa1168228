#include "diagnostics/figures/beam_figures.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace dualwake {
namespace {

/// What is averaged over a beam. Each has a sum and a sum of squares.
enum Quantity {
  kEnergy,
  kPlaceZ,
  kPlaceX,
  kPlaceY,
  kUx,
  kUy,
  kThetaX,
  kThetaY,
  kXUx,
  kYUy,
  kAtSide,
  kAtBack,
  kAtFront,
  kFirstWork
};
/// The sums that precede them.
enum Total { kCount, kWeight, kCharge, kMaxEnergy, kTotals };
/// The sums of the squares of the weights come last. Those span more than an ExactSum can hold, so
/// particles that stand for more real ones than this count in a sum of their own, with a larger
/// unit.
constexpr double kHeavyWeight = 1e4;

/// The gamma - 1 above which a tenth of a beam's weight lies, from ever narrower histograms of
/// 1 / gamma.
double top_tenth_cut(const Snapshot& snapshot, int species) {
  constexpr int kBins = 256;
  double low = 0;
  double width = 1;
  for (int round = 0; round < 6; ++round) {
    width /= kBins;
    // The first and the last bin take all that is outside.
    const auto count = [&](const ParticleView& p, std::span<double> bins) {
      const double bin = 1 + (1 / gamma_of(p.momentum) - low) / width;
      bins[bin > 0 ? static_cast<int>(std::min(bin, kBins + 1.0)) : 0] += p.weight;
    };
    const auto weights = snapshot.sum_particles(
        species, snapshot.above(species, snapshot.deck.output.min_energy), kBins + 2, count);
    double lacking = 0.1 * std::accumulate(weights.begin(), weights.end(), 0.0) - weights[0];
    for (int bin = 1; bin < kBins && lacking > weights[bin]; lacking -= weights[bin++])
      low += width;
  }
  return std::max(1 / (low + 2 * width) - 1, 0.0);
}

BeamFigures measure_part(const Snapshot& snapshot, int species, const ParticleFilter& filter) {
  const BeamSums beam(snapshot.deck, species);
  const auto back = static_cast<double>(snapshot.window().begin);
  const auto add = [&](const ParticleView& p, std::span<double> sums) { beam.add(p, back, sums); };
  return beam.figures(snapshot.sum_particles(species, filter, beam.size(), add, BeamSums::kPeak),
                      back);
}

}  // namespace

BeamSums::BeamSums(const Deck& deck, int species)
    : deck_(deck),
      species_(species),
      mass_(deck.species[species].mass),
      works_(attributes_of(deck.species[species], deck.grid.modes, Shown::kOverTime)) {
  static_assert(kPeak == kMaxEnergy);
  std::erase_if(works_, [](const Attribute& one) { return one.measure != Measure::kEnergy; });
}

std::size_t BeamSums::size() const {
  return kTotals + 2 * (kFirstWork + works_.size()) + 2;
}

void BeamSums::add(const ParticleView& p, double back, std::span<double> sums) const {
  const auto add = [&](std::size_t quantity, double value) {
    sums[kTotals + 2 * quantity] += p.weight * value;
    sums[kTotals + 2 * quantity + 1] += p.weight * value * value;
  };
  const Grid& grid = deck_.grid;
  const double kinetic = kinetic_of(p.momentum);
  sums[kCount] += 1;
  sums[kWeight] += p.weight;
  sums[kCharge] += p.weight * p.charge;
  sums[kMaxEnergy] = std::max(sums[kMaxEnergy], kinetic);
  const double real = p.weight * deck_.units.weight();
  const bool heavy = real > kHeavyWeight;
  sums[size() - (heavy ? 1 : 2)] += square(heavy ? real / square(kHeavyWeight) : real);
  add(kEnergy, kinetic);
  add(kPlaceZ, p.position[2] - back);
  for (int c = 0; c < 2; ++c) {
    add(kPlaceX + c, p.position[c]);
    add(kUx + c, p.momentum[c]);
    add(kThetaX + c, angle_to_axis(p.momentum[c], p.momentum[2]));
    add(kXUx + c, p.position[c] * p.momentum[c]);
  }
  const double side = (1 - kSideZone) * grid.r_max();
  add(kAtSide, square(p.position[0]) + square(p.position[1]) > square(side) ? 1 : 0);
  add(kAtBack, p.position[2] - back < kEndZone * grid.nz ? 1 : 0);
  add(kAtFront, p.position[2] - back > (1 - kEndZone) * grid.nz ? 1 : 0);
  for (std::size_t i = 0; i < works_.size(); ++i) {
    if (works_[i].storage.held) add(kFirstWork + i, p.wide(works_[i].column));
  }
}

double BeamSums::effective_count(std::span<const double> sums) const {
  const double squares = sums[size() - 2] + sums[size() - 1] * square(square(kHeavyWeight));
  return squares == 0 ? 0 : square(sums[kWeight] * deck_.units.weight()) / squares;
}

BeamFigures BeamSums::figures(std::span<const double> sums, double back) const {
  const Deck& deck = deck_;
  constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();
  const double max_energy = sums[kCount] > 0 ? sums[kMaxEnergy] : kUndefined;
  const auto mean = [&](std::size_t quantity) {
    return sums[kTotals + 2 * quantity] / sums[kWeight];
  };
  const auto variance = [&](std::size_t quantity) {
    return std::abs(sums[kTotals + 2 * quantity + 1] / sums[kWeight] - square(mean(quantity)));
  };
  const auto emittance = [&](int c) {
    const double covariance = mean(kXUx + c) - mean(kPlaceX + c) * mean(kUx + c);
    return std::sqrt(std::abs(variance(kPlaceX + c) * variance(kUx + c) - square(covariance)));
  };
  const double mev = mass_ * si::kElectronRestEnergy / si::kMeV;
  const double um = deck.units.length / si::kMicron;
  Figures figures{{"charge_pC", std::abs(sums[kCharge]) * deck.units.charge() * 1e12},
                  {"macroparticles", sums[kCount]},
                  {"effective_macroparticles", effective_count(sums)},
                  {"mean_energy_MeV", mean(kEnergy) * mev},
                  {"max_energy_MeV", max_energy * mev},
                  {"rms_energy_MeV", std::sqrt(variance(kEnergy)) * mev},
                  {"rms_theta_x_mrad", std::sqrt(variance(kThetaX)) * 1e3},
                  {"rms_theta_y_mrad", std::sqrt(variance(kThetaY)) * 1e3},
                  {"mean_x_um", mean(kPlaceX) * um},
                  {"mean_y_um", mean(kPlaceY) * um},
                  {"mean_z_um", deck.units.z_in_microns(mean(kPlaceZ) + back)},
                  {"rms_x_um", std::sqrt(variance(kPlaceX)) * um},
                  {"rms_y_um", std::sqrt(variance(kPlaceY)) * um},
                  {"rms_z_um", std::sqrt(variance(kPlaceZ)) * um},
                  {"emittance_x_um", emittance(0) * um},
                  {"emittance_y_um", emittance(1) * um}};
  for (std::size_t i = 0; i < works_.size(); ++i) {
    figures.emplace_back(works_[i].name + "_MeV",
                         works_[i].storage.held ? mean(kFirstWork + i) * mev : kUndefined);
  }
  return {figures, mean(kAtSide), mean(kAtBack), mean(kAtFront)};
}

BeamFigures BeamSums::figures(std::span<const double> sums, double back,
                              std::function<BeamDistribution()> find_shape, double cut) const {
  BeamFigures all = figures(sums, back);
  all.of_shape = [&deck = deck_, species = species_, find_shape = std::move(find_shape), cut,
                  count = sums[kCount], effective = effective_count(sums)] {
    return find_shape().figures(deck, species, cut, count, effective);
  };
  return all;
}

Figures BeamFigures::with_shape() const {
  Figures all = figures;
  std::ranges::move(of_shape(), std::back_inserter(all));
  return all;
}

BeamFigures measure_beam(const Snapshot& snapshot, int species) {
  const BeamSums beam(snapshot.deck, species);
  const ParticleFilter filter = snapshot.above(species, snapshot.deck.output.min_energy);
  const auto back = static_cast<double>(snapshot.window().begin);
  struct alignas(64) OfThread {
    BeamDistribution shape{BeamDistribution::kFine};
  };
  std::vector<OfThread> threads(thread_count());
  const auto add = [&](const ParticleView& p, std::span<double> sums) {
    beam.add(p, back, sums);
    threads[thread_index()].shape.add(p, back);
  };
  const auto sums = snapshot.sum_particles(species, filter, beam.size(), add, BeamSums::kPeak);
  const auto join = [](const std::vector<OfThread>& own, const Bytes& others) {
    BeamDistribution shape = own.front().shape;
    for (std::size_t i = 1; i < own.size(); ++i) shape += own[i].shape;
    BeamDistribution part;
    for (ByteReader reader(others); !reader.done(); shape += part) part.unpack(reader);
    return shape;
  };
  Bytes packed;
  if (!snapshot.communicator.is_root()) join(threads, {}).pack(packed);
  auto find_shape = [join, own = std::move(threads),
                     others = snapshot.communicator.gather(packed)] { return join(own, others); };
  return beam.figures(sums, back, std::move(find_shape), filter.min_kinetic);
}

Figures measure_top_tenth(const Snapshot& snapshot, int species) {
  constexpr std::array kNames{"mean_energy_MeV",         "work_lwfa_MeV",    "work_dla_MeV",
                              "rms_theta_x_mrad",        "rms_theta_y_mrad", "macroparticles",
                              "effective_macroparticles"};
  ParticleFilter filter = snapshot.above(species, snapshot.deck.output.min_energy);
  filter.min_kinetic = std::max(filter.min_kinetic, top_tenth_cut(snapshot, species));
  Figures top;
  for (const auto& [name, value] : measure_part(snapshot, species, filter).figures) {
    if (std::ranges::count(kNames, name) > 0) top.emplace_back("top_" + name, value);
  }
  return top;
}

}  // namespace dualwake
