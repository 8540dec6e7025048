#include "simulate/signals/requests.hpp"

#include <algorithm>

#include "filter/make_design.hpp"
#include "simulate/extremes.hpp"

namespace setcbf::internal {
namespace {

/// An open side ends one unit of the normalised plant from the equilibrium.
Vector input_extremes(const MovingLimits& limits, double sign) {
  const Frame& frame = limits.frame();
  Vector ends = extremes(limits.plant().input_limits, frame.u_eq, frame.u_scale, sign);
  for (Index j = 0; j < ends.size(); ++j) {
    if (!std::isfinite(ends(j))) ends(j) = frame.u_eq(j) + sign * frame.u_scale(j);
  }
  return ends;
}

}  // namespace

RequestSource::RequestSource(const Design& design, const MovingPlant& plant,
                             const SimulationOptions& options)
    : model_(model_of(design)), plant_(plant), options_(options), request_(model_.frame.u_eq) {
  MovingLimits limits(design);
  targets_ = halfspaces(limits.plant().state_limits).H;
  lower_ = input_extremes(limits, -1);
  upper_ = input_extremes(limits, 1);
  for (const Vector& point : {limits.parameters().lower(), limits.parameters().upper()}) {
    if (!limits.move_to(point)) continue;
    lower_ = lower_.cwiseMin(input_extremes(limits, -1));
    upper_ = upper_.cwiseMax(input_extremes(limits, 1));
  }
}

void RequestSource::start(std::uint64_t seed) {
  random_ = Random(seed);
  attack_left_ = 0;
}

const Vector& RequestSource::next(int step, const Vector& measured) {
  switch (options_.requests) {
    case Requests::constant:
    case Requests::log:
      request_ = options_.u_des.row(std::min<Index>(step, options_.u_des.rows() - 1));
      break;
    case Requests::random:
      for (Index j = 0; j < request_.size(); ++j) {
        request_(j) = random_.uniform(lower_(j), upper_(j));
      }
      break;
    case Requests::adversarial:
      if (attack_left_ == 0) plan_attack();
      request_ = attack_.col(--attack_left_);
      break;
    case Requests::feedback:
      request_ = model_.frame.u_eq - options_.gain * (measured - options_.reference);
      break;
  }
  return request_;
}

// Picks a state limit and a deadline, and plans the bang-bang inputs that take the plant furthest
// past that limit at the deadline. Such a plan also pumps resonances. Deadlines are spread over
// many scales, since a plant may need few samples or thousands to get there.
void RequestSource::plan_attack() {
  constexpr double kShortest = 8;
  const double longest = std::clamp(options_.steps.value_or(0) / 2.0, 2 * kShortest, 2000.0);
  attack_left_ = static_cast<Index>(kShortest * std::pow(longest / kShortest, random_.uniform()));

  const Transition& plant = plant_.transition();
  Vector costate =
      targets_.rows() > 0
          ? Vector(targets_.row(random_.below(targets_.rows())))
          : Vector(random_.direction(plant.A.rows()).cwiseQuotient(model_.frame.x_scale));
  attack_.resize(request_.size(), attack_left_);
  for (Index k = 0; k < attack_left_; ++k) {
    for (Index j = 0; j < request_.size(); ++j) {
      attack_(j, k) = plant.B.col(j).dot(costate) >= 0 ? upper_(j) : lower_(j);
    }
    const Vector earlier = plant.A.transpose() * costate;
    const double size = earlier.cwiseAbs().maxCoeff();
    if (size > 0) costate = earlier / size;
  }
}

}  // namespace setcbf::internal
