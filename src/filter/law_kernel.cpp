#include "filter/law_kernel.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "filter/engine.hpp"
#include "filter/law_tables.hpp"
#include "runtime/barrier.hpp"
#include "runtime/ellipsoid.h"

namespace setcbf::internal {
namespace {

using law_real = double;
using law_index = int;
#define LAW_ABS std::abs
#define LAW_STATES (law->states)
#define LAW_INPUTS (law->inputs)
#define LAW_MAX_STATES kMostLawStates
#define LAW_MAX_INPUTS kMostLawInputs
// Each part builds on those before it.
// clang-format off
#include "runtime/law_data.h"
#include "runtime/law_search.h"
#include "runtime/law_work.h"
#include "runtime/law_check.h"
#include "runtime/law_step.h"
// clang-format on

law_part view_of_part(const PartTables& part) {
  return {part.rows.data(),     part.soft_end,
          part.starts.data(),   part.members.data(),
          part.matrices.data(), part.levels.data(),
          part.level_count,     part.planes.data(),
          part.nodes.data(),    static_cast<int>(part.nodes.size()),
          part.lists.data()};
}

law_data view_of_law(const LawTables& tables, const runtime::FilterData<double>& filter) {
  const runtime::PlantData<double>& plant = filter.plant;
  const runtime::TuningData<double>& tuning = filter.tuning;
  const auto part = [&](LawProgram::Slot slot) { return view_of_part(tables.parts[slot]); };
  using Limits = runtime::Scalar<double>;
  return {plant.measured,
          plant.states,
          plant.inputs,
          tuning.robust ? 1 : 0,
          plant.rate_limited ? 1 : 0,
          plant.x_eq.data,
          plant.x_gain.data,
          plant.u_eq.data,
          plant.u_gain.data,
          plant.u_scale.data,
          plant.A.data,
          tables.B.data(),
          plant.input.lower.data,
          plant.input.upper.data,
          plant.rate.lower.data,
          plant.rate.upper.data,
          part(LawProgram::kGauge),
          {part(LawProgram::kSteered), part(LawProgram::kRobustSteered)},
          {part(LawProgram::kUnsteered), part(LawProgram::kRobustUnsteered)},
          tables.limit_count,
          tables.limits.data(),
          tables.check_count,
          tables.checks.data(),
          filter.check.safe_level,
          filter.check.extent.data,
          filter.check.gain.data,
          filter.check.rounding,
          filter.check.limit_gain,
          filter.check.bounded ? 1 : 0,
          filter.check.search_tolerance,
          filter.check.search_bound,
          tuning.s,
          tuning.shrink,
          tuning.inverse_shrink,
          tuning.margin,
          tuning.tolerance,
          tuning.zone,
          1.5 * kLeastFloor,
          Limits::kFarState,
          Limits::kFarRequest,
          Limits::kEpsilon,
          {part(LawProgram::kFloor), part(LawProgram::kRobustFloor)},
          {part(LawProgram::kSoft), part(LawProgram::kRobustSoft)},
          {part(LawProgram::kMixed), part(LawProgram::kRobustMixed)},
          part(LawProgram::kReach),
          part(LawProgram::kWithin)};
}

class LawKernel final : public Kernel {
 public:
  LawKernel(const law_data& law, std::unique_ptr<Kernel> online)
      : law_(law), online_(std::move(online)) {}

  void reset() override { online_->reset(); }
  double gauge(const double* y) override { return online_->gauge(y); }
  double* memory() override { return online_->memory(); }
  int iterations() const override { return fell_back_ ? 1 + online_->iterations() : 0; }

  int step(const double* x, const double* u_des, double s, const Alpha& alpha, double* u,
           double* h) override {
    std::array<double, kMostLawInputs> input{};
    const int code = answer(x, u_des, s, alpha, input.data());
    *h = work_.h;
    fell_back_ = code == LAW_SOLVER_LIMIT;
    if (fell_back_) return online_->step(x, u_des, s, alpha, u, h);
    std::copy_n(input.begin(), law_.inputs, u);
    law_remember(&law_, u, memory());
    return code;
  }

  void next_state(double* y) const override {
    if (fell_back_) {
      online_->next_state(y);
      return;
    }
    law_next_state(&law_, &work_, work_.input, y);
    for (int i = 0; i < law_.states; ++i) y[i] *= work_.stretch;
  }

 private:
  int answer(const double* x, const double* u_des, double s, const Alpha& alpha, double* u) {
    if (law_begin(&law_, memory(), x, &work_) == 0)
      return law_without_state(&law_, memory(), &work_, u);
    const bool good_s = s > 0 && s <= 1;
    const double fall = (good_s ? s : law_.s) * alpha(1 - work_.gauge * law_.inverse_shrink);
    return law_finish(&law_, memory(), u_des, good_s ? 1 : 0, fall, &work_, u);
  }

  law_data law_;
  std::unique_ptr<Kernel> online_;
  law_work work_{};
  bool fell_back_ = false;
};

/// A damaged law stays safe, but would no longer keep its stated cost.
void require_law_answers(const DesignData& design) {
  constexpr int kProbes = 2'000;
  const Workbench bench(design);
  const Frame& frame = design.model.frame;
  Random random(1);
  Vector input = frame.u_eq;
  int missed = 0;
  for (int probe = 0; probe < kProbes; ++probe) {
    const Vector x =
        frame.x_eq + 0.6 * frame.x_scale.cwiseProduct(random.normal(frame.x_eq.size(), 1));
    const Vector request = frame.u_eq + frame.u_scale.cwiseProduct(random.normal(input.size(), 1));
    double h = 0;
    bench.kernel().step(x.data(), request.data(), random.uniform(0.01, 1), {}, input.data(), &h);
    if (bench.kernel().iterations() > 0) ++missed;
  }
  if (missed <= kProbes / 200) return;
  throw Refusal(fmt::format(
      "The explicit law is not this filter's: at {} of {} test points it has no answer that passes "
      "its check.",
      missed, kProbes));
}

}  // namespace

LawPrograms programs_of(const DesignData& design) {
  const runtime::PlantData<double>& plant = design.filter.plant;
  if (!std::holds_alternative<Polytope>(design.record.set)) {
    throw Refusal(fmt::format(
        "An explicit law needs a set whose facets are listed, and this one is stored as {}. Design "
        "with method: maximal, list facets with 'setcbf learn --model facets', or generate code "
        "for "
        "the online filter.",
        design.summary.representation));
  }
  if (design.record.learned && design.record.learned->network) {
    throw Refusal("A learned network has no explicit law.");
  }
  if (design.filter.tuning.variables != plant.inputs || design.filter.tuning.reuse_gauge) {
    throw Refusal(
        "An explicit law needs filter.rho: 0. Set that, or generate code for the online filter.");
  }
  if (plant.states > kMostLawStates || plant.inputs > kMostLawInputs) {
    throw Refusal(fmt::format(
        "An explicit law may have {} states and {} inputs, and this plant has {} and {}. Generate "
        "code for the online filter.",
        kMostLawStates, kMostLawInputs, plant.states, plant.inputs));
  }
  return law_programs(design.filter, std::get<runtime::HalfspaceData<double>>(design.set.data));
}

void attach_law(DesignData& design) {
  const auto tables = std::make_shared<const LawTables>(
      lay_out_law(*design.record.explicit_law, programs_of(design), design.filter));
  design.make_kernel = [&design, tables](runtime::Arena<double>& arena) {
    return std::make_unique<LawKernel>(view_of_law(*tables, design.filter),
                                       make_online_kernel(design, arena));
  };
  if (!design.numerics.single) require_law_answers(design);
  design.summary.explicit_law = tables->summary;
}

}  // namespace setcbf::internal
