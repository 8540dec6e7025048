#include "synthesis/measure/step_work.hpp"

#include "filter/engine.hpp"
#include "support/designs.hpp"

namespace setcbf::test {
namespace {

// Else a plan that is slow to solve would be pressed for as many steps as a quick one.
TEST(StepWork, CountsThePivotsOfAPlan) {
  Problem problem = problem_at("examples/lane_keeping.yaml");
  problem.safe_set.max_facets = 0;
  problem.safe_set.horizon = 20;
  const Design safe = design(problem);
  const internal::KernelInstance instance(internal::data_of(safe));
  internal::Kernel& kernel = instance.kernel();
  kernel.reset();
  internal::StepWork counter(internal::data_of(safe), kernel);
  const auto work_at = [&](const Vector& x) {
    const double request = 0;
    double u = 0;
    double h = 0;
    kernel.step(x.data(), &request, 1, {}, &u, &h);
    return counter.of_last_step();
  };
  const double at_rest = work_at(Vector::Zero(6));
  EXPECT_EQ(kernel.pivots(), 0);
  EXPECT_GT(work_at(vector_of({0.1, 0, 0, 0.1, 0, 0})), 2 * at_rest);
  EXPECT_GT(kernel.pivots(), 0);
}

}  // namespace
}  // namespace setcbf::test
