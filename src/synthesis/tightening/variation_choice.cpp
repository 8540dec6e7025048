#include <algorithm>

#include "base/linalg.hpp"
#include "model/parameters/tightest_limits.hpp"
#include "synthesis/tightening/choose.hpp"

namespace setcbf::internal {

std::vector<int> free_states_of(const Problem& problem, Sampled plant) {
  const std::vector<bool> limited = varying_normals(problem);
  for (Index j = 0; j < plant.A.rows(); ++j) {
    if (limited[j]) plant.state_limits.upper(j) = 0;
  }
  return unseen_states(problem, plant);
}

Frame with_widest_bounds(const Problem& problem, const Model& plain, const Preparation& how) {
  Frame frame = plain.frame;
  if (how.free_states) frame.free = free_states_of(problem, plain.actual);
  Ranges ranges = find_ranges(problem, plain);
  const Sampled& plant = plain.actual;
  ranges.lower = ranges.lower.cwiseMax(stack(plant.state_limits.lower, plant.input_limits.lower));
  ranges.upper = ranges.upper.cwiseMin(stack(plant.state_limits.upper, plant.input_limits.upper));

  Tightening& tightening = frame.tightening.emplace();
  tightening.lower = Vector::Constant(ranges.lower.size(), -kInfinity);
  tightening.upper = -tightening.lower;
  const std::vector<bool> needed = needs_bounds(problem, frame.free);
  for (Index j = 0; j < ranges.lower.size(); ++j) {
    if (needed[j]) ranges.impose(j, tightening);
  }
  tightening.variation = {stack(frame.x_eq, frame.u_eq), how.scheduled};
  return frame;
}

Frame with_bound_shares(Frame frame, const Vector& shares) {
  Tightening& tightening = *frame.tightening;
  const Vector& about = tightening.variation->about;
  for (Index j = 0; j < about.size() && shares.size() > 0; ++j) {
    const double up = tightening.upper(j) - about(j);
    const double down = about(j) - tightening.lower(j);
    // An uncertain gain costs by the further side and serves by the nearer. Cells rest at unlike
    // inputs, so only bounds that are even about each one's suit them all.
    const double length = tightening.variation->scheduled && j >= frame.x_eq.size()
                              ? std::min(up, down)
                              : std::max(up, down);
    if (shares(j) < 1)
      tightening.upper(j) = std::min(tightening.upper(j), about(j) + shares(j) * length);
    if (const double share = shares(about.size() + j); share < 1)
      tightening.lower(j) = std::max(tightening.lower(j), about(j) - share * length);
  }
  return frame;
}

}  // namespace setcbf::internal
