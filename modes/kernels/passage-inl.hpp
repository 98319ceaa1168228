// Finds the particles of a batch that pass the laboratory's times, with lanes over them.

#if defined(DUALWAKE_PASSAGE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_PASSAGE_INL
#undef DUALWAKE_PASSAGE_INL
#else
#define DUALWAKE_PASSAGE_INL
#endif

#include "modes/kernels/push-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

inline void find_lab_instants(const Frame& frame, double when, double lead, double origin,
                              int count, PushEnds& ends) {
  const Full<double> d;
  for (int i = 0; i < count; i += kLanes<Full<double>>) {
    const auto z = constant(d, origin) + hn::Load(d, &ends.z[i]);
    const auto [time, gamma] = lab_instant(frame, when, load_triple(d, ends.u, i), z, lead);
    hn::Store(time, d, &ends.lab_time[i]);
    hn::Store(gamma, d, &ends.lab_gamma[i]);
  }
}

inline Passing find_passing(const PushEnds& start, const PushEnds& finish, int count,
                            double least_gamma, std::span<const double> times) {
  const Full<double> d;
  Passing found;
  auto fastest_slow = hn::Zero(d);
  for (int i = 0; i < count; i += kLanes<Full<double>>) {
    const auto gamma = hn::IfThenElseZero(
        hn::FirstN(d, count - i),
        hn::Max(hn::Load(d, &start.lab_gamma[i]), hn::Load(d, &finish.lab_gamma[i])));
    const auto slow = gamma < constant(d, least_gamma);
    fastest_slow = hn::Max(fastest_slow, hn::IfThenElseZero(slow, gamma));
    if (hn::AllTrue(d, slow)) continue;
    const auto since = hn::Load(d, &start.lab_time[i]);
    const auto until = hn::Load(d, &finish.lab_time[i]);
    auto passes = hn::FirstN(d, 0);
    for (const double time : times)
      passes = hn::Or(passes, hn::And(since < constant(d, time), constant(d, time) <= until));
    found.fast |= mask_bits(hn::Not(slow), d) << i;
    found.fast_and_passing |= mask_bits(hn::AndNot(slow, passes), d) << i;
  }
  found.fastest_slow = hn::GetLane(hn::MaxOfLanes(d, fastest_slow));
  return found;
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
