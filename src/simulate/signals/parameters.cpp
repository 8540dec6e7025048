#include "simulate/signals/parameters.hpp"

#include <algorithm>
#include <cmath>

namespace setcbf::internal {
namespace {

/// The change is at most `pace` in floating point too.
double moved_towards(double value, double target, double pace) {
  if (std::abs(target - value) <= pace) return target;
  const double moved = value + std::copysign(pace, target - value);
  return std::abs(moved - value) <= pace ? moved : std::nextafter(moved, value);
}

}  // namespace

std::vector<ParameterCourse> courses_of(const Parameters& parameters,
                                        const SimulationOptions& options) {
  std::vector<ParameterCourse> courses;
  for (const RangedParameter& parameter : parameters.ranged()) {
    const auto given =
        std::find_if(options.parameters.begin(), options.parameters.end(),
                     [&](const ParameterCourse& course) { return course.name == parameter.name; });
    courses.push_back(given != options.parameters.end() ? *given : ParameterCourse{parameter.name});
  }
  return courses;
}

ParameterSource::ParameterSource(const Problem& problem, const SimulationOptions& options)
    : options_(options), states_(problem.system.A.rows()) {
  const Parameters parameters(problem);
  measured_ = parameters.measured();
  for (ParameterCourse& course : courses_of(parameters, options)) {
    const RangedParameter& parameter = parameters.ranged()[movers_.size()];
    // Each crosses its range another number of times, so that together they leave the diagonal.
    const double crossings = 4 + 3 * static_cast<double>(movers_.size());
    const double free_pace =
        course.motion != Motion::sweep
            ? kInfinity
            : (parameter.upper - parameter.lower) / options.steps.value_or(1) * crossings;
    movers_.push_back({parameter, std::move(course), parameter.rate.value_or(free_pace)});
  }
  point_.resize(static_cast<Index>(movers_.size()));
}

const Vector& ParameterSource::start(int run, std::uint64_t seed) {
  random_ = Random(seed);
  step_ = 0;
  for (Index k = 0; k < point_.size(); ++k) {
    Mover& mover = movers_[k];
    point_(k) = std::clamp(first_value(k, run), mover.parameter.lower, mover.parameter.upper);
    mover.target = point_(k);
    if (mover.course.motion == Motion::extremes) turn(mover);
  }
  return point_;
}

double ParameterSource::first_value(Index k, int run) {
  const Mover& mover = movers_[k];
  const double lower = mover.parameter.lower;
  const double upper = mover.parameter.upper;
  const Motion motion = mover.course.motion;
  if (motion == Motion::given) return mover.course.values(0);
  if (states_ + k < options_.x0.size()) return options_.x0(states_ + k);
  if (motion == Motion::sweep) {
    // One that never changes sweeps its range over the runs.
    const bool spread = mover.pace == 0 && options_.runs > 1;
    return spread ? lower + (upper - lower) * (run / (options_.runs - 1.0)) : lower;
  }
  // A given state would be inside the set in some runs and not in others.
  if (k < measured_ && options_.x0.size() > 0) return lower / 2 + upper / 2;
  if (motion == Motion::random) return random_.uniform(lower, upper);
  return random_.below(2) == 0 ? lower : upper;
}

/// Heads for the other end, or a random one. Rests are spread over many scales, since a plant may
/// need few samples or hundreds to follow.
void ParameterSource::turn(Mover& mover) {
  const RangedParameter& parameter = mover.parameter;
  const bool inside = mover.target > parameter.lower && mover.target < parameter.upper;
  const bool up = inside ? random_.below(2) == 0 : mover.target == parameter.lower;
  mover.target = up ? parameter.upper : parameter.lower;
  const double longest = std::clamp(options_.steps.value_or(0) / 4.0, 2.0, 500.0);
  mover.hold = static_cast<int>(std::pow(longest, random_.uniform())) - 1;
}

double ParameterSource::next_value(Mover& mover, double value) {
  const double lower = mover.parameter.lower;
  const double upper = mover.parameter.upper;
  const bool arrived = value == mover.target;
  double share = 1;
  switch (mover.course.motion) {
    case Motion::given:
      return mover.course.values(std::min(step_, mover.course.values.size() - 1));
    case Motion::sweep:
      if (arrived) mover.target = value == upper ? lower : upper;
      break;
    case Motion::random:
      if (arrived) mover.target = std::min(random_.uniform(lower, upper), upper);
      if (mover.parameter.rate) share = random_.uniform();
      break;
    case Motion::extremes:
      // About every third crossing is broken off.
      if (arrived ? mover.hold-- == 0
                  : mover.pace < upper - lower &&
                        random_.uniform() * (upper - lower) < 0.4 * mover.pace)
        turn(mover);
  }
  return moved_towards(value, mover.target, share * mover.pace);
}

const Vector& ParameterSource::next() {
  ++step_;
  for (Index k = 0; k < point_.size(); ++k) point_(k) = next_value(movers_[k], point_(k));
  return point_;
}

}  // namespace setcbf::internal
