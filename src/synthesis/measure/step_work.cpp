#include "synthesis/measure/step_work.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "base/random.hpp"
#include "filter/engine.hpp"
#include "filter/layout/oracle_work.hpp"
#include "model/direct_plant.hpp"

namespace setcbf::internal {
namespace {

constexpr std::array<int, 8> kHolds{1, 3, 10, 50, 1, 5, 20, 150};
constexpr int kRunSteps = 150;
/// Of one run, after which the rest of it is left out.
constexpr double kMostRunWork = 2.5e8;

/// A fit to the steps of the examples, for each state and part of a set that counts no work.
constexpr double kWorkPerEntry = 30;
/// A usual pivot multiplies out a witness a few times, and stays far below its bound.
constexpr double kPassesPerPivot = 4;

}  // namespace

StepWork::StepWork(const DesignData& data, const Kernel& kernel)
    : kernel_(kernel), solver_(kernel.solver_work()) {
  const auto n = static_cast<double>(data.filter.plant.states);
  const auto m = static_cast<double>(data.filter.plant.inputs);
  per_step_ = n * n + 200;
  per_iteration_ = 30 * m * m + 100;
  std::visit(Overloads{[&](const runtime::HalfspaceData<double>& set) {
                         const int facets = (set.mirrored ? 2 : 1) * set.facets.rows;
                         per_step_ += facets * (n + m);
                         per_iteration_ += facets * m / 2;
                       },
                       [&](const runtime::ImplicitData<double>& set) {
                         per_step_ += (data.robust() ? 3.0 : 2.0) * set.rows.size;
                       },
                       [&](const auto& set) {
                         per_step_ += kWorkPerEntry * n * (m * data.summary.size + n);
                         const OracleWork oracle = oracle_work(set, 0, 0);
                         per_pivot_ = std::min(oracle.pivot, kPassesPerPivot * oracle.judge);
                         most_pivots_ = 2 * oracle.pivots;
                       }},
             data.set);
  if (data.record.learned && data.record.learned->network) per_step_ = data.summary.work.bound;
}

double StepWork::of_last_step() {
  // A reset starts the solver's count again.
  const double before = std::exchange(solver_, kernel_.solver_work());
  return (solver_ >= before ? solver_ - before : solver_) + per_step_ +
         per_iteration_ * kernel_.iterations() +
         per_pivot_ * std::min<double>(kernel_.pivots(), most_pivots_);
}

WorkBudget work_budget(const Problem& problem) {
  const double quarter = problem.system.dt.value_or(kInfinity) / 4;
  return {kWorkPerSecond * std::min(quarter, 2e-3), kWorkPerSecond * std::min(quarter, 2e-2),
          kEmbeddedWorkPerSecond * std::min(quarter, 2e-2)};
}

double worst_step_work(const Design& design) {
  const DesignData& data = data_of(design);
  const Model& model = data.model;
  const Plant plant = direct_plant(model.sampled, model.frame);
  const Frame& frame = model.frame;
  const KernelInstance instance(data);
  Kernel& kernel = instance.kernel();
  Random random(1);
  Vector request = frame.u_eq;
  Vector u = frame.u_eq;
  double worst = 0;
  for (const int hold : kHolds) {
    kernel.reset();
    Vector y = Vector::Zero(plant.states());
    y.head(frame.x_eq.size()) = random.direction(frame.x_eq.size());
    y *= 0.8 / std::max(kernel.gauge(y.data()), 1e-2);
    StepWork counter(data, kernel);
    double total = 0;
    for (int step = 0; step < kRunSteps && total < kMostRunWork; ++step) {
      for (Index j = 0; j < request.size() && step % hold == 0; ++j)
        request(j) = frame.u_eq(j) + frame.u_scale(j) * random.uniform(-2, 2);
      double h = 0;
      kernel.step(model.to_user(y).data(), request.data(), 1, {}, u.data(), &h);
      const double work = counter.of_last_step();
      worst = std::max(worst, work);
      total += work;
      y = plant.A * y + plant.B * (u - frame.u_eq).cwiseQuotient(frame.u_scale);
      if (data.robust()) y += plant.disturbance.furthest(random.direction(y.size()));
    }
  }
  return worst;
}

}  // namespace setcbf::internal
