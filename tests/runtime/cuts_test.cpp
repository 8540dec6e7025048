#include "runtime/cuts.hpp"

#include <gtest/gtest.h>

#include "runtime/oracles/implicit.hpp"
#include "runtime/step.hpp"
#include "support/attack.hpp"
#include "support/build_kind.hpp"
#include "support/designs.hpp"

namespace setcbf::test {
namespace {

/// Stops every third solve for a gauge at a poor witness, and gives that witness's bound as the
/// gauge. Nothing in such an answer shows that it is too high.
class HastyOracle : public runtime::ImplicitOracle<double> {
 public:
  HastyOracle(const Data& data, runtime::Arena<double>& arena, int* budget)
      : ImplicitOracle(data, arena, budget), data_(data), witness_(data, {}, arena) {}

  double gauge(const double* y, double* z = nullptr) {
    const double least = ImplicitOracle::gauge(y, z);
    if (z == nullptr || ++calls_ % 3 != 0) return least;
    for (int j = data_.sources.size; j < data_.width; ++j) z[j] += 0.3;
    return witness_.gauge(y, z);
  }

 private:
  const Data& data_;
  Witness witness_;
  int calls_ = 0;
};

class HastyBackend final : public Backend {
 public:
  explicit HastyBackend(const internal::DesignData& data)
      : set_(std::get<runtime::ImplicitData<double>>(data.set)),
        workspace_(
            internal::workspace_size([&](auto& arena) { return Step(data.filter, set_, arena); })),
        arena_(workspace_.arena()),
        step_(data.filter, set_, arena_) {
    step_.reset();
  }

  void reset() override { step_.reset(); }
  void rest_memory() override {}
  Status step(const double* x, const double* u_des, double s, double* u, double* h) override {
    return static_cast<Status>(step_(x, u_des, s, runtime::LinearAlpha{}, u, h));
  }

 private:
  using Step = runtime::Step<double, runtime::Cuts<double, HastyOracle, 0>>;

  const runtime::ImplicitData<double>& set_;
  internal::Workspace<> workspace_;
  runtime::Arena<double> arena_;
  Step step_;
};

TEST(Cuts, AGaugeThatIsTooHighDoesNotEndThePromise) {
  const Design safe = design(problem_at("tests/data/unlisted/implicit.yaml"));
  ASSERT_EQ(safe.summary().remembered_inputs, 0);
  HastyBackend backend(internal::data_of(safe));
  Attack attack(safe, backend);
  attack.from_rest(kSanitized ? 500 : 5'000, 1);
  EXPECT_EQ(attack.outcome().violations, 0);
  EXPECT_EQ(attack.outcome().unpromised, 0);
  EXPECT_GT(attack.outcome().count(Status::solver_limit), 10);
}

}  // namespace
}  // namespace setcbf::test
