#include "diagnostics/light/orbits.hpp"

#include <map>
#include <numeric>
#include <unordered_map>

#include "diagnostics/light/swerve.hpp"

namespace dualwake {
namespace {

Swerve swerve_in(const Orbit& orbit, std::size_t step) {
  return {orbit.u[step], orbit.u[step + 1], orbit.t[step + 1] - orbit.t[step]};
}

/// Of the particles whose rank is below a bound. A bunch's can be listed, which spares the others
/// their ranks in every step.
TrackedIds ids_below(std::uint64_t bound, const Deck& deck, int species) {
  const bool grows =
      deck.species[species].plasma || std::ranges::any_of(deck.species, [&](const Species& ion) {
        return std::ranges::count(ion.electrons, species) > 0;
      });
  if (grows || bound > UINT64_MAX / 4) return {{}, bound};
  std::vector<RankedId> listed;
  for (std::int64_t serial = 0; serial < deck.species[species].beam_count(); ++serial) {
    if (const auto one = RankedId::of(make_id(serial, species)); one.rank < bound)
      listed.push_back(one);
  }
  std::ranges::sort(listed, {}, &RankedId::rank);
  return {listed, 0};
}

double squared_strength(const Orbit& orbit, const std::vector<double>& energies) {
  using namespace physics;
  const auto power = [&](std::size_t i) { return energies[i] / (orbit.t[i + 1] - orbit.t[i]); };
  double peak = 0;
  for (std::size_t i = 0; i < energies.size(); ++i) peak = std::max(peak, power(i));
  std::size_t first = 0;
  std::size_t end = energies.size();
  while (power(first) < 0.05 * peak) ++first;
  while (power(end - 1) < 0.05 * peak) --end;
  const auto over_steps = [&](const auto& add) {
    for (std::size_t i = first; i < end; ++i)
      add(orbit.u[i + 1], (orbit.t[i + 1] - orbit.t[i]) / (orbit.t[end] - orbit.t[first]));
  };
  Vector3 mean{};
  over_steps([&](const Vector3& u, double share) { mean = scaled_plus(share, u, mean); });
  double variance = 0;
  over_steps([&](const Vector3& u, double share) {
    const Vector3 across = cross_plus(u, mean, {});
    variance += share * (dot(mean, mean) > 1 ? dot(across, across) / dot(mean, mean) : dot(u, u));
  });
  return 2 * variance;
}

/// The part of an orbit's energy that a steady force would radiate too.
double steady_energy(const Orbit& orbit, const std::vector<double>& energies) {
  using namespace physics;
  double steady = 0;
  for (std::size_t i = 0; i < energies.size();) {
    Vector3 turned{};
    double time = 0;
    double squares = 0;
    double energy = 0;
    for (; i < energies.size() && time * squares < 1; ++i) {
      const Vector3 turn = swerve_in(orbit, i).turn;
      turned = scaled_plus(1.0, turn, turned);
      time += orbit.t[i + 1] - orbit.t[i];
      squares += dot(turn, turn) / (orbit.t[i + 1] - orbit.t[i]);
      energy += energies[i];
    }
    if (squares > 0) steady += energy * dot(turned, turned) / (time * squares);
  }
  return steady;
}

/// Those up to a time, by id and then in the order of the steps.
auto by_particle(const std::vector<OrbitSample::Point>& points, double until) {
  using Point = OrbitSample::Point;
  std::unordered_map<std::uint64_t, std::vector<const Point*>> found;
  for (const Point& point : points) {
    if (point.t <= until) found[point.id].push_back(&point);
  }
  for (auto& [id, own] : found) {
    if (!std::ranges::is_sorted(own, {}, &Point::step)) std::ranges::sort(own, {}, &Point::step);
  }
  return std::map(std::move_iterator(found.begin()), std::move_iterator(found.end()));
}

}  // namespace

std::vector<double> Orbit::energies() const {
  std::vector<double> all(t.size() - 1);
  for (std::size_t i = 0; i < all.size(); ++i)
    all[i] = swerve_in(*this, i).power() * (t[i + 1] - t[i]);
  return all;
}

void OrbitSample::follow(const Laboratory& lab, int species) {
  if (!ids_) ids_ = ids_below(below_, lab.deck, species);
  const LabPushes pushes = lab.pushes_of(species, {.ids = &*ids_});
  const std::size_t before = points_.size();
  // Doubling would hold two copies at once. Room that is not used takes no pages.
  if (before > kMostPoints / 16)
    points_.reserve(static_cast<std::size_t>(kMostPoints + 2 * kMostOrbits));
  const auto of_group = [&](int group) {
    std::vector<Point> found;
    pushes.visit(group, [&](const LabPush& push) {
      found.push_back({push.id, static_cast<std::int32_t>(push.step),
                       static_cast<float>(push.weight), push.time_after, push.after});
    });
    return found;
  };
  reduce_in_order(pushes.groups(), of_group, [&](const std::vector<Point>& found) {
    points_.insert(points_.end(), found.begin(), found.end());
  });
  for (auto fresh = static_cast<double>(points_.size() - before);;) {
    std::array<double, 2> counts{fresh, static_cast<double>(points_.size())};
    lab.communicator.sum(counts);
    if (counts[0] <= kMostOrbits && (counts[1] <= kMostPoints || counts[0] <= kFewestOrbits))
      return;
    below_ = static_cast<std::uint64_t>(static_cast<double>(below_) * 0.8 *
                                        std::min(1.0, kMostOrbits / counts[0]));
    ids_.reset();
    std::erase_if(points_, [&](const Point& point) { return sample_rank(point.id) >= below_; });
    fresh = static_cast<double>(std::ranges::count(points_, pushes.step(), &Point::step));
  }
}

std::vector<Orbit> OrbitSample::orbits(const Communicator& communicator, double until) const {
  const bool is_alone = communicator.size() == 1;  // and needs no copy
  const auto gathered = is_alone ? std::vector<Point>() : communicator.gather(points_);
  std::vector<Orbit> all;
  for (const auto& [id, own] : by_particle(is_alone ? points_ : gathered, until)) {
    const Point* last = nullptr;
    for (const Point* point : own) {
      if (last == nullptr || point->step != last->step + 1 || point->t <= last->t)
        all.push_back({point->weight, {}, {}});
      all.back().t.push_back(point->t);
      all.back().u.push_back(point->u);
      last = point;
    }
  }
  std::erase_if(all, [](const Orbit& orbit) {
    return orbit.t.size() < 4 || !(std::ranges::max(orbit.energies()) > 0);
  });
  return all;
}

void OrbitSample::pack(const Communicator& communicator, Bytes& bytes) const {
  append(bytes, below_);
  append_sequence(bytes, communicator.gather(points_));
}

void OrbitSample::unpack(ByteReader& reader) {
  below_ = reader.read<std::uint64_t>();
  reader.read_sequence(points_);
}

Wiggle::Wiggle(const std::vector<Orbit>& orbits) {
  double all = 0;
  for (const Orbit& orbit : orbits) {
    const std::vector<double> energies = orbit.energies();
    const double energy = orbit.weight * std::accumulate(energies.begin(), energies.end(), 0.0);
    all += energy;
    strength += energy * squared_strength(orbit, energies);
    steadiness += orbit.weight * steady_energy(orbit, energies);
  }
  strength = std::sqrt(strength / all);
  steadiness /= all;
}

}  // namespace dualwake
