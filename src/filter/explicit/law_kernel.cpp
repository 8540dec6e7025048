#include "filter/explicit/law_kernel.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "filter/engine.hpp"
#include "filter/explicit/law_binding.hpp"
#include "runtime/common/ellipsoid.h"

namespace setcbf::internal {
namespace {

using c99::law_data;
using c99::law_index;
using c99::law_part;
using c99::scalar;
#define LAW_STATES (law->plant.states)
#define LAW_INPUTS (law->plant.inputs)
#define LAW_MAX_STATES kMostLawStates
#define LAW_MAX_INPUTS kMostLawInputs
#include "runtime/explicit/law_step.h"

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
    fell_back_ = code == frame_solver_limit;
    if (fell_back_) return online_->step(x, u_des, s, alpha, u, h);
    std::copy_n(input.begin(), law_.plant.inputs, u);
    frame_remember(&law_.plant, u, memory());
    return code;
  }

  void next_state(double* y) const override {
    if (fell_back_) {
      online_->next_state(y);
      return;
    }
    law_next_state(&law_, &work_, work_.input, y);
    for (int i = 0; i < law_.plant.states; ++i) y[i] *= work_.stretch;
  }

 private:
  int answer(const double* x, const double* u_des, double s, const Alpha& alpha, double* u) {
    if (law_begin(&law_, memory(), x, &work_) == 0)
      return law_without_state(&law_, memory(), &work_, u);
    const int valid_s = frame_is_valid_s(s);
    const double fall = (valid_s != 0 ? s : law_.s) * alpha(1 - work_.gauge * law_.inverse_shrink);
    return law_finish(&law_, memory(), u_des, valid_s, fall, &work_, u);
  }

  law_data law_;
  std::unique_ptr<Kernel> online_;
  law_work work_{};
  bool fell_back_ = false;
};

/// A damaged law stays safe, but would no longer keep its stated cost.
void require_law_answers(const DesignData& design) {
  constexpr int kProbes = 2'000;
  const KernelInstance bench(design);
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
  throw Refusal(
      fmt::format("The explicit law is not this filter's, or its regions are too thin to compute "
                  "with: at {} of {} test points it has no answer that passes "
                  "its check. Use the online filter.",
                  missed, kProbes));
}

}  // namespace

LawPrograms programs_of(const DesignData& design) {
  const runtime::PlantData<double>& plant = design.filter.plant;
  if (as_polytope(design.record.set) == nullptr) {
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
  return law_programs(design.filter,
                      {*as_polytope(design.record.set), design.model, design.robust()});
}

void attach_law(DesignData& design) {
  const auto tables = std::make_shared<const LawTables>(
      lay_out_law(*design.record.explicit_law, programs_of(design), design.filter));
  design.make_kernel = [&design, tables](runtime::Arena<double>& arena) {
    return std::make_unique<LawKernel>(bind_law(*tables, design.filter, Assign{}),
                                       make_online_kernel(design, arena));
  };
  if (!design.numerics.single) require_law_answers(design);
  design.summary.explicit_law = tables->summary;
  // The host repeats a step online where the law had to fall back.
  design.summary.work.bound += tables->work;
  design.summary.work.fixed += tables->work;
}

}  // namespace setcbf::internal
