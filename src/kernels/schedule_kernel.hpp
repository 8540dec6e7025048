#pragma once

#include "kernels/step_kernel.hpp"
#include "runtime/schedule.hpp"

namespace setcbf::internal::SETCBF_ISA {

/// The runtime's schedule behind the host's interface. It keeps the view of the last cell's step.
template <class Set, template <class> class SetData, int N = 0, int M = 0>
class ScheduleKernel final : public Kernel {
 public:
  using Cell = runtime::CellData<double, SetData>;

  ScheduleKernel(const runtime::GridData<double>& grid, const Cell* cells,
                 runtime::Arena<double>& arena)
      : schedule_(grid, cells, arena), step_(schedule_.view(grid.home)), viewed_(grid.home) {}

  void reset() override { schedule_.reset(); }
  int step(const double* x, const double* u_des, double s, const Alpha& alpha, double* u,
           double* h) override {
    const runtime::ScheduledPlant<double> plant = schedule_.choose(x);
    return current()(x, u_des, s, alpha, u, h, runtime::Untouched{}, plant);
  }
  void next_state(double* y) const override { step_.next_state(y); }
  double gauge(const double* y) override { return current().gauge(y); }
  double* memory() override { return step_.memory(); }
  void forget_prediction() override { step_.forget_prediction(); }
  int iterations() const override { return step_.iterations(); }
  int cell() const override { return schedule_.cell(); }
  void enter(int cell) override { schedule_.enter(cell); }

 private:
  using Schedule = runtime::Schedule<double, Set, SetData, N, M>;
  using Step = typename Schedule::CellStep;

  /// A view owns nothing, and holds references, so a new one is built over the old one.
  struct View : Step {
    explicit View(const Step& step) : Step(step) {}
    static void* operator new(decltype(sizeof 0) /*bytes*/, View* place) { return place; }
    static void operator delete(void* /*view*/, View* /*place*/) {}
  };

  SETCBF_INLINE Step& current() {
    if (SETCBF_SELDOM(viewed_ != schedule_.cell())) view_anew();
    return step_;
  }

  SETCBF_APART void view_anew() {
    viewed_ = schedule_.cell();
    new (&step_) View(schedule_.view(viewed_));
  }

  Schedule schedule_;
  View step_;
  int viewed_;
};

}  // namespace setcbf::internal::SETCBF_ISA
