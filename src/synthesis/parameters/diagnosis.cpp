#include "synthesis/parameters/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/checks.hpp"
#include "model/parameters/parameters.hpp"
#include "synthesis/parameters/bounds_search.hpp"

namespace setcbf::internal {
namespace {

/// A set that is this much smaller than the middle one, in the logarithm of its radius, is about to
/// vanish.
constexpr double kVanishing = 7;

std::string describe_point(const Parameters& parameters, const Vector& point) {
  return describe_values(parameters.names(0, point.size()), point);
}

/// A coordinate search for the values with the smallest set.
class HardestPoint {
 public:
  HardestPoint(const Problem& problem, const Progress& progress)
      : problem_(problem), parameters_(problem), progress_(progress), point_(parameters_.middle()) {
    const bool small = problem.system.A.rows() <= 2;
    middle_size_ = size_ = size_at(point_);
    for (int pass = 0; pass < (small && point_.size() > 1 ? 2 : 1); ++pass) {
      for (Index k = 0; k < point_.size(); ++k) search_along(k, small ? 8 : 2, small ? 30 : 0);
    }
  }

  const Vector& point() const { return point_; }
  bool vanishes() const { return size_ < middle_size_ - kVanishing; }

 private:
  double size_at(const Vector& point) const {
    return rough_size(problem_at(problem_, point), progress_).value_or(-kInfinity);
  }

  void consider(Index axis, double value) {
    Vector point = point_;
    point(axis) = std::clamp(value, parameters_.lower()(axis), parameters_.upper()(axis));
    if (std::isinf(size_) || point == point_) return;
    if (const double size = size_at(point); size < size_ - 1e-3) {
      size_ = size;
      point_ = point;
    }
  }

  void search_along(Index axis, int intervals, int halvings) {
    const double lower = parameters_.lower()(axis);
    double step = (parameters_.upper()(axis) - lower) / intervals;
    consider(axis, 0);
    for (int k = 0; k <= intervals; ++k) consider(axis, lower + k * step);
    for (int k = 0; k < halvings; ++k) {
      const double before = size_;
      const double centre = point_(axis);
      step /= 2;
      for (const double value : {centre - step, centre + step}) consider(axis, value);
      if (k > 6 && size_ == before && size_ > middle_size_ - 2) return;
    }
  }

  const Problem& problem_;
  Parameters parameters_;
  const Progress& progress_;
  Vector point_;
  double size_ = 0;
  double middle_size_ = 0;
};

/// A sentence on ranges about the middle at which a set was found; empty for none.
std::string narrower_ranges(const Problem& problem, const Progress& progress) {
  const Parameters parameters(problem);
  for (double share = 0.5; share > 0.01; share /= 2) {
    const Vector half = share * (parameters.upper() - parameters.lower()) / 2;
    const Vector lower = parameters.middle() - half;
    const Vector upper = parameters.middle() + half;
    Problem narrow = problem;
    narrow.simulation = {};
    for (Index k = 0; k < half.size(); ++k)
      narrow.parameters[parameters.ranged()[k].place].range << lower(k), upper(k);
    try {
      if (!search_bounds(narrow, {problem.system.A.rows() > 2}, progress)) continue;
    } catch (const Error&) {
      continue;
    }
    return fmt::format(" A trial found one for {}.",
                       describe_ranges(parameters.names(0, half.size()), lower, upper));
  }
  return {};
}

}  // namespace

Design design_at(const Problem& problem, const Vector& point, const PlainDesigner& designer) {
  const std::string values = describe_point(Parameters(problem), point);
  const auto refusal = [&](const Error& error, const std::vector<double>& witness) {
    return Refusal(
        fmt::format("No set was found even for constant values, at {}: {}", values, error.what()),
        witness);
  };
  try {
    return designer(problem_at(problem, point));
  } catch (const Refusal& error) {
    throw refusal(error, error.witness());
  } catch (const InputError& error) {
    if (point == Parameters(problem).middle()) throw;
    throw refusal(error, {});
  }
}

Refusal explain_ranges(const Problem& problem, const std::string& cause,
                       const PlainDesigner& designer, const Progress& progress) {
  const Parameters parameters(problem);
  const HardestPoint hardest(problem, progress);
  try {
    design_at(problem, hardest.point(), designer);
  } catch (const Refusal& refusal) {
    return refusal;
  }
  const std::string values = describe_point(parameters, hardest.point());
  if (hardest.vanishes()) {
    return Refusal(fmt::format(
        "No set was found: even for constant values it shrinks to nothing near {}.", values));
  }
  const Index count = hardest.point().size();
  const std::string ranges =
      describe_ranges(parameters.names(0, count), parameters.lower(), parameters.upper());
  const std::string each = fmt::format(
      "Each value that was tried has a set by itself, and the smallest is at {}.", values);
  if (!cause.empty()) return Refusal(fmt::format("With {}: {} {}", ranges, cause, each));
  const bool slowed =
      std::any_of(parameters.ranged().begin(), parameters.ranged().begin() + parameters.measured(),
                  [](const RangedParameter& one) { return one.rate != 0; });
  return Refusal(fmt::format(
      "No one set was found for {}. {}{}{}{}", ranges, each, narrower_ranges(problem, progress),
      parameters.measured() < count ? " Measuring a parameter may help too." : "",
      slowed ? " Under method: auto, a smaller rate lets the set follow a measured one." : ""));
}

}  // namespace setcbf::internal
