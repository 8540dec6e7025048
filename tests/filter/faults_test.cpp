// Each problem of tests/data/faults gives the answer at its top, and so do others of its kind.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "setcbf/setcbf.hpp"
#include "support/attack.hpp"
#include "support/build_kind.hpp"
#include "support/designs.hpp"
#include "support/files.hpp"
#include "verify/check.hpp"

namespace setcbf::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

constexpr int kFaultSteps = kSanitized ? 3'000 : 200'000;

std::filesystem::path fault_file(const std::string& name) {
  return source_path("tests/data/faults/" + name);
}

Problem fault(const std::string& name) {
  return load_problem(fault_file(name + ".yaml"));
}

Summary summary_in_float(const Design& design) {
  return internal::make_design(internal::record_of(design), true).summary();
}

AttackOutcome expect_no_violation(const Design& design, Backend& backend) {
  Attack attack(design, backend);
  for (const double s : {1.0, 0.05}) {
    attack.from_rest(kFaultSteps, s);
    attack.from_boundary(kFaultSteps / 10, s);
  }
  EXPECT_EQ(attack.outcome().violations, 0);
  return attack.outcome();
}

void expect_no_violation(const Design& design) {
  EXPECT_EQ(expect_no_violation(design, *on_host(design)).unpromised, 0);
  EXPECT_EQ(expect_no_violation(design, *on_runtime(design, Precision::float32)).unpromised, 0);
}

TEST(Faults, ADriftIsNoRestHoweverSlow) {
  Problem problem = fault("slow_drift");
  for (const double inflow : {1e-2, 1e-6, 1e-11}) {
    problem.system.offset(0) = inflow;
    EXPECT_THAT(refusal_from([&] { design(problem); }), HasSubstr("no equilibrium")) << inflow;
  }
  EXPECT_THAT(refusal_from([] { load(fault_file("slow_drift.format-1.json")); }),
              testing::AllOf(HasSubstr("drifts by 5e-08"), HasSubstr("Design the filter again")));
}

TEST(Faults, TanksThatBalanceKeepTheirSetAndSayThatItHasNoRoom) {
  Problem problem = fault("slow_drift");
  problem.system.dt = 0.01;
  problem.system.offset(1) = -0.01;
  const Summary summary = design(problem).summary();
  EXPECT_EQ(summary.guarantee, Guarantee::proved_up_to_rounding);
  EXPECT_THAT(summary.assumptions, Contains(HasSubstr("Rounding does not build up")));
}

TEST(Faults, UnlimitedInputsMayCancel) {
  Problem problem = fault("unlimited_inputs");
  expect_no_violation(design(problem));
  problem.constraints.input.H = Matrix{{1, 1}};
  problem.constraints.input.h = Vector::Ones(1);
  expect_no_violation(design(problem));
  problem.safe_set.method = Method::mpc;
  problem.safe_set.max_facets = 0;
  expect_no_violation(design(problem));

  const Design law = make_explicit(design(parse_problem(R"(
system: {A: 0.9, B: [[0.1, 0.07]]}
constraints: {state: {lower: -1, upper: 1}, input: {lower: -1e3, upper: 1e3}})")));
  expect_no_violation(law, *compiled(law, Precision::float32));
}

TEST(Faults, AnInputIsNotSnappedOntoItsBound) {
  const auto backend = on_runtime(design(fault("snapped_input")), Precision::float32);
  for (int k = -20'000; k <= 20'000; ++k) {
    const double x = static_cast<float>(k == 0 ? -0.556464 : k / 20'000.0);
    double u = -1;
    double h = 0;
    ASSERT_LE(backend->step(&x, &u, 1, &u, &h), Status::modified) << x;
    ASSERT_LE(std::abs(0.9 * x + 100 * u), 1) << x;
  }
}

TEST(Faults, UnevenWeightsCostNoSafety) {
  const Design safe = design(fault("uneven_weights"));
  expect_no_violation(safe);
  if (!kSanitized) expect_no_violation(safe, *compiled(safe, Precision::float32));
}

TEST(Faults, NoProofRestsOnTheCapacity) {
  internal::Record record = internal::record_of(design(fault("small_capacity")));
  auto& set = std::get<internal::Predictive>(record.set);
  for (const int horizon : {40, 400}) {
    set.horizon = horizon;
    set.capacity = horizon == 40 ? 1 : 41;
    const Design edited = internal::make_design(record);
    const auto backend = on_host(edited);
    Attack attack(edited, *backend);
    attack.from_rest(kSanitized ? 300 : 10'000, 1);
    EXPECT_EQ(attack.outcome().violations + attack.outcome().unpromised, 0);
    EXPECT_TRUE(horizon > 40 || attack.outcome().count(Status::solver_limit) > 0);
  }
}

TEST(Faults, AHullsLevelMustBePositive) {
  // Every vertex goes to 0, so a level of 0 would pass for being within reach.
  internal::Hull hull{Matrix{{1}, {-1}},     0,       {{{0}, {1}}, {{1}, {1}}}, {},
                      Matrix{{-0.5}, {0.5}}, {{}, {}}};
  const internal::Plant plant{Matrix{{0.5}}, Matrix{{1}}, hull.vertices, hull.vertices, {}};
  EXPECT_FALSE(internal::proves(internal::check(hull, plant)));
  hull.robust_level = 1;
  EXPECT_TRUE(internal::proves(internal::check(hull, plant)));
}

TEST(Faults, LargeTermsThatCancelProveNothingOfAZonotope) {
  internal::Zonotope set{Matrix{{1}},
                         Vector::Zero(1),
                         Vector::Zero(2),
                         Matrix{{1e17}, {-1e17}},
                         Vector::Zero(1),
                         Matrix{{0}},
                         {}};
  // The inputs cancel exactly here, but their last place is 16 times the set.
  const internal::Plant plant{Matrix{{0}}, Matrix{{1, 1}}, Matrix{{1}, {-1}}, Matrix(0, 2), {}};
  EXPECT_FALSE(internal::proves(internal::check(set, plant)));
  set.inputs = Matrix{{1}, {-1}};
  EXPECT_TRUE(internal::proves(internal::check(set, plant)));
}

TEST(Faults, ANetworkThatCancelsIsNotProvedInFloat) {
  LearnOptions options;
  options.model = LearnedModel::mlp;
  options.weights = fault_file("cancelling_network.json");
  const Design exact = design(fault("cancelling_network"));
  const Design learned = learn(exact, options);
  const ScratchFolder folder;
  EXPECT_EQ(generate_code(learned, folder.path(), {"net"}).guarantee, Guarantee::proved);
  EXPECT_EQ(generate_code(learned, folder.path(), {"net", Precision::float32}).guarantee,
            Guarantee::unproved);
  EXPECT_THAT(bytes_of(folder / "net.h"), HasSubstr("#define net_PROVED 0"));

  options.weights = folder / "plain.json";
  put_bytes(options.weights, R"({"layers": [{"weights": [[1], [-1]]}, {"weights": [[1, 1]]}]})");
  const Design plain = learn(exact, options);
  EXPECT_EQ(summary_in_float(plain).guarantee, Guarantee::proved);
  expect_no_violation(plain, *compiled(plain, Precision::float32));
}

TEST(Faults, ALoadThatIsNeverZeroIsAssumedAtItsCentre) {
  Problem problem = fault("load_never_zero");
  for (const bool constant : {false, true}) {
    if (constant) problem.disturbance = Region::box(-0.2, -0.2);
    problem.filter.robust = constant;
    const Summary summary = design(problem).summary();
    EXPECT_THAT(summary.assumptions, Contains(HasSubstr("stays at its centre (w1 = -0.2)")));
    EXPECT_THAT(summary.assumptions, Not(Contains(HasSubstr("no disturbance acts"))));
  }
}

/// The largest x with h >= 0 must not be beyond `edge`, from where the plant cannot return.
void expect_no_promise_beyond(const Design& design, double edge) {
  Filter filter(design);
  EXPECT_LT(filter.barrier(vector_of({std::nextafter(edge, 2.0)})), 0);
  EXPECT_GT(filter.barrier(vector_of({edge * (1 - 1e-6)})), 0);
  expect_no_violation(design, *on_host(design));
}

TEST(Faults, ASetThatIsSlightlyTooLargeIsShrunk) {
  expect_no_promise_beyond(design(fault("slightly_too_large")), 1);
  expect_no_promise_beyond(load(fault_file("slightly_too_large.format-1.json")), 1);
  // A slow plant passes the proof's tolerance with a set that is far more than that too large.
  expect_no_promise_beyond(design(parse_problem(R"(
system: {A: 1.0009765625, B: 0.0009765625}
constraints: {state: {lower: -2, upper: 2}, input: {lower: -1, upper: 1}}
safe_set: {H: [[1], [-1]], h: [1.00000005, 1.00000005]})")),
                           1);
}

TEST(Faults, ASetDoesNotLeak) {
  const Design safe = design(fault("slow_leak"));
  EXPECT_EQ(safe.summary().guarantee, Guarantee::proved);
  EXPECT_EQ(summary_in_float(safe).guarantee, Guarantee::proved);
  expect_no_violation(safe);
  SimulationOptions options;
  options.disturbance = Disturbances::worst_case;
  options.steps = 5'000;
  const Simulation run = simulate(safe, options);
  EXPECT_TRUE(run.limits_kept());
  EXPECT_EQ(run.filtered.front().statuses.at(static_cast<int>(Status::best_effort)), 0);
  EXPECT_THAT(
      refusal_from([] { load(fault_file("slow_leak.format-1.json")); }),
      testing::AllOf(HasSubstr("misses invariance by"), HasSubstr("Design the filter again")));
}

TEST(Faults, ALawInFloatAnswersInsideItsSet) {
  const Design law = make_explicit(design(fault("float_law")));
  const AttackOutcome outcome = expect_no_violation(law, *compiled(law, Precision::float32));
  EXPECT_EQ(outcome.count(Status::passed) + outcome.count(Status::modified), outcome.steps);
}

}  // namespace
}  // namespace setcbf::test
