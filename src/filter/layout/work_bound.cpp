#include "filter/layout/work_bound.hpp"

#include <cmath>

#include "filter/layout/budget.hpp"
#include "filter/layout/oracle_work.hpp"
#include "runtime/common/pack.hpp"

namespace setcbf::internal {
namespace {

/// A step solves once more where its first answer fails the check, and checks up to twice more in
/// the fallback.
constexpr double kSolves = 2;
constexpr double kChecks = 4;
/// In each solve, the questions to the set that add no row: the last, and one before each polish.
constexpr double kIdleQuestions = 4;

/// The parts of a step that are the same for every set.
struct CommonWork {
  explicit CommonWork(const runtime::FilterData<double>& filter) {
    const runtime::PlantData<double>& plant = filter.plant;
    const double m = plant.inputs;
    const double w = filter.tuning.variables + 1;
    const double rows = plant.input.rows.stride + plant.rate.rows.stride;
    const double outputs = plant.outputs.inputs.stride;
    limits = (rows + outputs) * (m + 1) + 6 * m + 8;
    search = ellipsoid_work(m) + limits;
    // Each row that an input is pulled inside of takes a pass. That is done up to three times.
    const double pulls = 3 * (2 * m + rows + 3) * (limits + 4 * m + 3) + 4 * outputs * (m + 2);
    fixed =
        frame_work(plant) + outputs * plant.states + kChecks * (2 * limits + 12 * m + 10) + pulls;
    if (outputs > 0) fixed += (filter.check.search_bound + 3) * search;

    // A row that enters or leaves, with half a rebuild, the refinement after it, or a conflict.
    pivot = ((4 * w + 48) * w + 64) * w + 40;
    const double polish = (8 + w) * (25 * w + 48) * w;
    solver = kSolves * (2 * polish + 3 * w * pivot);
    question = limits + (2 * w + 2) * (2 * w + 6) + 6 * w + 20;
    // Held rows take a second question to the set, and so does rho.
    set_questions = filter.tuning.variables > plant.inputs ? 3 : 2;
  }

  double limits = 0;  ///< A pass over them.
  double search = 0;  ///< An iteration of the ellipsoid method, but for the set.
  double fixed = 0;
  double pivot = 0;
  double solver = 0;    ///< Its work beyond the iterations that it is allowed.
  double question = 0;  ///< The solver's search for a row, but for the set.
  double set_questions = 0;
};

/// `fixed`, and the solver's iterations with `ask` for each question to the set.
Work with_solver(const runtime::FilterData<double>& filter, const CommonWork& common, double fixed,
                 double ask) {
  const double question = common.question + common.set_questions * ask;
  Work work;
  work.fixed = fixed + common.solver + kSolves * kIdleQuestions * question;
  work.per_iteration = question + common.pivot;
  work.bound = work.fixed + filter.tuning.iteration_bound * work.per_iteration;
  return work;
}

Work work_of(const runtime::FilterData<double>& filter, const runtime::HalfspaceData<double>& set) {
  const CommonWork common(filter);
  const double m = filter.plant.inputs;
  const double rows = set.facets.stride;
  const double facets = (set.mirrored ? 2 : 1) * rows;
  const double robust = filter.tuning.robust ? 1 : 0;
  const double pass = rows * (m + 2 * robust) + 6 * m + 8;
  const double ratio_test = rows * (2 * m + 1 + robust) + facets + 4 * m;
  const double highest = rows * (m + 2) + 3 * m + 2;
  const double fallback =
      4 * ratio_test + 5 * highest + filter.check.search_bound * (common.search + highest);
  const double fixed = common.fixed + 2 * rows * filter.plant.states + kChecks * pass + fallback;
  const int inputs = runtime::fixable_inputs(filter);
  if (inputs == 1) {
    // Each facet is tested, and may be pushed, compared twice and popped.
    const double solve = facets + rows * robust + (1 + robust) * (16 * facets + 40);
    const double all = fixed + (filter.check.bounded ? 1 : kSolves) * solve;
    return {all, all, 0};
  }
  const double planar =
      inputs == 2 ? (runtime::kMostPlanarRows + 1) * (common.limits + pass + 90) : 0;
  return with_solver(filter, common, fixed + planar, pass);
}

template <class Data>
Work work_of(const runtime::FilterData<double>& filter, const Data& set) {
  const CommonWork common(filter);
  const OracleWork oracle =
      oracle_work(set, ellipsoid_work(filter.plant.inputs), filter.check.search_bound);
  const double n = filter.plant.states;
  const double m = filter.plant.inputs;
  const double sets = filter.tuning.robust ? 2 : 1;
  const double next_state = n * m;
  const double pool = runtime::padded(12 + 6 * filter.plant.inputs);
  const double ask = sets * (pool * m + oracle.call + n * (m + 1) + m + 6) + next_state;

  // What runtime/cuts.hpp asks of witnesses. A move of the fallback tries 4 for its target and 6 on
  // the way, which with a residual each take a solve and a second judgement.
  const double again = oracle.has_residual ? 2 : 1;
  const double both = (oracle.judges_core_too ? 1 : sets) * oracle.judge;
  const double measure = (again + 3) * (oracle.judge + oracle.fit);
  const double check = sets * again * (oracle.judge + oracle.fit) + (sets - 1) * oracle.judge;
  const double move =
      (5 + 6 * again) * (both + oracle.fit + next_state + 2 * oracle.size + 2 * m + 6);
  const double calls = 2 + 2 * (oracle.has_residual ? 7 : 1);
  const double fixed = common.fixed + sets * (pool * n + oracle.carried) + 2 * measure +
                       kChecks * (check + next_state) + oracle.follow + both + 3 * oracle.fit +
                       2 * move + calls * oracle.call + 2 * next_state;

  Work work = with_solver(filter, common, fixed, ask);
  const double questions = filter.tuning.iteration_bound + kSolves * kIdleQuestions;
  const double unlimited = (calls + questions * common.set_questions * sets) * oracle.pivots;
  work.bound += std::min<double>(filter.tuning.pivots, unlimited) * oracle.pivot;
  work.per_iteration += pivots_per_iteration(set) * oracle.pivot;
  return work;
}

}  // namespace

double ellipsoid_work(double inputs) {
  return (inputs + 1) * ((5 * inputs + 5) * inputs + 20);
}

double frame_work(const runtime::PlantData<double>& plant) {
  return plant.states * (runtime::padded(plant.states) + 24.0) + 40 * plant.inputs + 60;
}

Work work_bound(const runtime::FilterData<double>& filter, const SetData& set) {
  const Work work = std::visit([&](const auto& data) { return work_of(filter, data); }, set);
  return {std::ceil(work.bound), std::ceil(work.fixed), std::ceil(work.per_iteration)};
}

}  // namespace setcbf::internal
