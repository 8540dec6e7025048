#include "synthesis/setup/restate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "model/parameters/parameters.hpp"
#include "synthesis/setup/scaling.hpp"

namespace setcbf::internal {
namespace {

constexpr double kStandIn = 1e15;
constexpr double kFarBeyond = 1e9;

/// Opens the huge bounds of a region that lie far beyond `scale`. Returns how many.
int open_huge_bounds(Region& region, const Vector& scale) {
  int opened = 0;
  const auto open = [&](double& bound, double side, double unit) {
    if (!(side * bound >= std::max(kStandIn, kFarBeyond * unit)) || std::isinf(bound)) return;
    bound = side * kInfinity;
    ++opened;
  };
  for (const double side : {-1.0, 1.0}) {
    Vector& bounds = side < 0 ? region.lower : region.upper;
    for (Index j = 0; j < bounds.size(); ++j)
      open(bounds(j), side, bounds.size() == 1 ? scale.maxCoeff() : scale(j));
  }
  for (Index i = 0; i < region.h.size(); ++i)
    open(region.h(i), 1, region.H.row(i).cwiseAbs().dot(scale));
  return opened;
}

int open_huge_bounds(Problem& problem, const Vector& x_scale, const Vector& u_scale) {
  Constraints& limits = problem.constraints;
  const System& system = problem.system;
  int opened = open_huge_bounds(limits.state, x_scale) + open_huge_bounds(limits.input, u_scale);
  if (limits.input_rate) opened += open_huge_bounds(*limits.input_rate, u_scale);
  if (!limits.output) return opened;
  Vector scale = system.C.cwiseAbs() * x_scale;
  if (system.D.size() > 0) scale += system.D.cwiseAbs() * u_scale;
  return opened + open_huge_bounds(*limits.output, scale);
}

Region as_region(const Limits& limits, const Matrix& more, const Vector& bounds) {
  Region region = Region::box(limits.lower, limits.upper);
  region.H = stack(limits.H, more);
  region.h = stack(limits.h, bounds);
  return region;
}

}  // namespace

Problem without_stand_in_limits(Problem problem, std::vector<std::string>& notes) {
  const System& system = problem.system;
  Problem trial = problem;
  if (open_huge_bounds(trial, Vector::Zero(system.A.rows()), Vector::Zero(system.B.cols())) == 0)
    return problem;
  // Where all limits are huge, so are the user's units.
  const Sampled plant = sample(trial);
  if (halfspaces(plant.state_limits).h.size() + halfspaces(plant.input_limits).h.size() == 0)
    return problem;
  const PlantUnits units = choose_units(plant);
  if (const int opened = open_huge_bounds(problem, units.state.scale, units.input.scale);
      opened > 0) {
    notes.push_back(fmt::format("{} of 1e15 or more {} taken for no limit.",
                                opened == 1 ? "A bound" : "Bounds", opened == 1 ? "was" : "were"));
  }
  return problem;
}

Problem with_separate_limits(Problem problem, const Model& model, std::vector<std::string>& notes) {
  const Sampled plant =
      has_ranges(problem) ? with_ranges(model.enclosed, *model.frame.tightening) : model.enclosed;
  const Halfspaces& mixed = plant.mixed_limits;
  const Matrix of_states = mixed.H.leftCols(plant.A.rows());
  const Matrix of_inputs = mixed.H.rightCols(plant.B.cols());
  const Frame& frame = model.frame;
  const Vector by_states = of_states.cwiseAbs() * frame.x_scale;
  const Vector share = by_states.cwiseQuotient(by_states + of_inputs.cwiseAbs() * frame.u_scale);
  const Vector slack = (1 - 1e-9) * (mixed.h - of_states * frame.x_eq - of_inputs * frame.u_eq);
  problem.constraints.state =
      as_region(plant.state_limits, of_states, of_states * frame.x_eq + share.cwiseProduct(slack));
  problem.constraints.input = as_region(plant.input_limits, of_inputs,
                                        of_inputs * frame.u_eq + slack - share.cwiseProduct(slack));
  problem.constraints.output.reset();
  // These limits are the tightest over the parameters, and no longer vary.
  std::vector<Expression>& expressions = problem.expressions;
  const auto is_replaced = [](const Expression& one) {
    return one.key.rfind("constraints.", 0) == 0 && one.key.rfind("constraints.input_rate", 0) != 0;
  };
  expressions.erase(std::remove_if(expressions.begin(), expressions.end(), is_replaced),
                    expressions.end());
  notes.emplace_back(
      "Here each limit on an output that holds an input was split into one on the states and one "
      "on "
      "the inputs, which is safe and costs size. The methods maximal and implicit need no such "
      "split.");
  return problem;
}

}  // namespace setcbf::internal
