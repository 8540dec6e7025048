#include <gtest/gtest.h>

#include <cmath>
#include <functional>

#include "base/random.hpp"
#include "explicit/solve_law.hpp"
#include "filter/engine.hpp"
#include "filter/explicit/law_kernel.hpp"
#include "setcbf/setcbf.hpp"
#include "support/build_kind.hpp"
#include "support/paths.hpp"

namespace setcbf::internal {
namespace {

Problem law_problem(const std::string& path) {
  return load_problem(test::source_path(path));
}

const Design& motor_law() {
  static const Design law =
      make_explicit(design(law_problem("tests/data/cases/halfspaces/problem.yaml")));
  return law;
}

Design without_law(const Design& law) {
  Record record = record_of(law);
  record.explicit_law.reset();
  return make_design(std::move(record));
}

/// A law beside the online filter, which shares no search with it.
class SideBySide {
 public:
  explicit SideBySide(const Design& law)
      : frame_(model_of(law).frame),
        law_(data_of(law)),
        online_(without_law(law)),
        input_(frame_.u_eq) {}

  /// In scaled units. Returns the online filter's answer.
  const Result& step(const Vector& y, const Vector& request, double s) {
    const Vector x = frame_.x_eq + y.cwiseProduct(frame_.x_scale);
    const Vector u_des = frame_.u_eq + request.cwiseProduct(frame_.u_scale);
    const Vector memory = online_.memory();
    std::copy(memory.begin(), memory.end(), law_.kernel().memory());
    double h = 0;
    const int code = law_.kernel().step(x.data(), u_des.data(), s, {}, input_.data(), &h);
    const Result& expected = online_(x, u_des, s);
    if (law_.kernel().iterations() > 0) ++unanswered;
    if (code != static_cast<int>(expected.status)) ++other_status;
    ++statuses[code];
    distance =
        std::max(distance,
                 (input_ - expected.u).cwiseQuotient(2 * frame_.u_scale).lpNorm<Eigen::Infinity>());
    if (std::isfinite(expected.h))
      barrier_error = std::max(barrier_error, std::abs(h - expected.h) / (1 + std::abs(h)));
    return expected;
  }

  void scatter(int count, double state_size, double request_size, std::uint64_t seed) {
    Random random(seed);
    for (int k = 0; k < count; ++k) {
      const double s = k % 8 == 0   ? 1
                       : k % 8 == 1 ? std::pow(10, random.uniform(-6, 0))
                                    : 1 - random.uniform();
      step(state_size * random.uniform() * random.direction(frame_.x_eq.size()),
           request_size * random.normal(input_.size(), 1), s);
    }
  }

  void expect_agreement() const {
    EXPECT_EQ(unanswered, 0);
    EXPECT_EQ(other_status, 0);
    EXPECT_LE(distance, 1e-7);
    EXPECT_LE(barrier_error, 1e-13);
  }

  int unanswered = 0;
  int other_status = 0;
  std::array<int, 6> statuses{};
  double distance = 0;  // as a share of the input range
  double barrier_error = 0;

 private:
  Frame frame_;
  KernelInstance law_;
  Filter online_;
  Vector input_;
};

TEST(Law, AgreesWithTheOnlineFilterOnAMillionPoints) {
  SideBySide pair(motor_law());
  pair.scatter(test::kSanitized ? 50'000 : 1'000'000, 1.4, 1.5, 1);
  pair.expect_agreement();
  for (int code = 0; code < 3; ++code) EXPECT_GT(pair.statuses[code], 2'000);
  RecordProperty("distance", testing::PrintToString(pair.distance));
  EXPECT_LT(motor_law().summary().explicit_law->bytes, 110 << 10);
}

// Walks from the middle of each region to its borders, within what a state and an s can give.
TEST(Law, AgreesOnRegionBorders) {
  const DesignData& data = data_of(motor_law());
  const LawPrograms all = programs_of(data);
  ParametricProgram program = parametric_form(all.programs[1], all, 0);
  const Matrix facets = all.facets.front().leftCols(2);
  SideBySide pair(motor_law());
  Random random(2);
  int tested = 0;
  const std::vector<CriticalRegion> regions = solve_parametric(program, 10'000).value();
  for (const CriticalRegion& region : regions) {
    Vector theta = region.center;  // the request, the bound, the state and 1
    for (int step = 0; step < 400; ++step) {
      Vector direction = random.direction(6);
      direction(5) = 0;
      const Vector room =
          (-(region.planes * theta).array() / (region.planes * direction).array().max(1e-300));
      const double length = std::min(room.minCoeff(), 3.0);
      const Vector border = theta + length * direction;
      const Vector next = theta + 0.7 * length * direction;
      if (next.segment(2, 3).norm() < std::max(1.5, theta.segment(2, 3).norm()) && next(2) > 0)
        theta = next;
      const double gauge = (facets * border.segment(3, 2)).maxCoeff();
      const double s = (border(2) - gauge) / (1 - gauge);
      if (length == 3 || !(s > 0 && s <= 1)) continue;
      pair.step(border.segment(3, 2), border.head(2), s);
      ++tested;
    }
  }
  EXPECT_GT(tested, 2'000);
  EXPECT_EQ(pair.unanswered, 0);
  EXPECT_LE(pair.distance, 1e-7);
}

TEST(Law, HasNoEdgeToItsRange) {
  SideBySide pair(motor_law());
  pair.scatter(5'000, 1.2, 1e6, 3);
  pair.scatter(5'000, 1.2, 1e12, 4);
  pair.scatter(5'000, 1e4, 3, 5);
  pair.scatter(1'000, 1.2, 1e200, 6);
  const double nan = std::nan("");
  EXPECT_EQ(pair.step(Vector{{nan, 0}}, Vector::Ones(2), 0.5).status, Status::bad_state);
  EXPECT_EQ(pair.step(Vector::Zero(2), Vector{{kInfinity, 0}}, 0.5).status, Status::bad_request);
  EXPECT_EQ(pair.step(Vector::Zero(2), Vector::Ones(2), 2).status, Status::bad_request);
  pair.expect_agreement();
  // So far out no input changes a digit of the next gauge, and each is as good as another.
  pair.scatter(1'000, 1e200, 1, 7);
  EXPECT_EQ(pair.unanswered + pair.other_status, 0);
}

TEST(Law, AgreesOnEveryKindOfFilter) {
  std::vector<Problem> problems;
  for (const char* name : {"double_integrator", "mixed_units", "never_converges", "one_sided_load",
                           "open_sides", "pushed_into_the_band"}) {
    problems.push_back(law_problem(std::string("tests/data/known/") + name + ".yaml"));
  }
  problems.push_back(problems[0]);
  problems.back().system.input_delay = 1;
  problems.push_back(problems[0]);
  problems.back().constraints.input_rate = Region::box(-0.7, 0.7);
  problems.back().safe_set.max_facets = 80;
  problems.push_back(problems[3]);
  problems.back().system.B =
      Matrix{{0, 0}, {0.5, 0.25}};  // parallel rows, and rows without an input
  problems.push_back(problems[5]);
  problems.back().system.B = Matrix{{0.4, 0}, {0.1, 0.2}};
  problems.back().filter.weights = Matrix{{2, 1}, {1, 5}};
  problems.push_back(problems[0]);
  problems.back().system.A = Matrix::Identity(2, 2) / 2;
  problems.back().system.B.setZero();
  for (std::size_t k = 0; k < problems.size(); ++k) {
    SCOPED_TRACE(k);
    const Design law = deserialize(serialize(make_explicit(design(problems[k]))));
    ASSERT_TRUE(law.summary().explicit_law);
    SideBySide pair(law);
    pair.scatter(test::kSanitized ? 1'000 : 10'000, 2, 1.5, k);
    pair.step(Vector::Constant(2, kInfinity), Vector::Zero(problems[k].system.B.cols()), 1);
    pair.expect_agreement();
  }
}

TEST(Law, KeepsTheWeightOfAnInputInMuchSmallerUnits) {
  Problem problem = law_problem("examples/pmsm.yaml");
  problem.filter.weights = Matrix{{1, 0}, {0, 1e-17}};
  const Design online = design(problem);
  const Matrix weights = programs_of(data_of(online)).weights;
  EXPECT_NEAR(weights(1, 1) / weights(0, 0), 1e-17, 1e-20);
}

TEST(Law, StopsWithAdviceOrFitsItsBudget) {
  const Design online = without_law(motor_law());
  try {
    make_explicit(online, {10'000});
    ADD_FAILURE() << "no refusal";
  } catch (const Refusal& refusal) {
    EXPECT_NE(std::string(refusal.what()).find("max_facets"), std::string::npos);
  }
  const LawSummary small = *make_explicit(online, {70'000}).summary().explicit_law;
  EXPECT_LE(small.bytes, 70'000);
  EXPECT_GT(small.operations, motor_law().summary().explicit_law->operations);
  Problem problem = law_problem("examples/pmsm.yaml");
  problem.filter.rho = 1;
  EXPECT_THROW(make_explicit(design(problem)), Refusal);
}

TEST(Law, WhenDamagedIsRefusedOrStillRight) {
  using Damage = std::function<void(PiecewiseLaw&, Random&)>;
  const auto any = [](auto& list, Random& random) -> auto& {
    return list[random.below(static_cast<Index>(list.size()))];
  };
  const std::vector<Damage> damages{
      [&](PiecewiseLaw& law, Random& random) { any(law.regions, random).borders.clear(); },
      [&](PiecewiseLaw& law, Random& random) {
        any(law.regions, random).active[0] = random.below(45);
      },
      [&](PiecewiseLaw& law, Random& random) { any(law.tree.leaves, random).clear(); },
      [&](PiecewiseLaw& law, Random& random) {
        law.tree.planes.row(random.below(law.tree.planes.rows())) *= -1;
      },
      [&](PiecewiseLaw& law, Random&) { law.tree.planes.row(0) *= -1; },
      [&](PiecewiseLaw& law, Random&) { law.tree.nodes(1, 1) = 0; }};
  Random random(7);
  int refused = 0;
  for (std::size_t trial = 0; trial < 4 * damages.size(); ++trial) {
    Record record = record_of(motor_law());
    damages[trial / 4](record.explicit_law->parts[trial % 2], random);
    try {
      const Design damaged = make_design(std::move(record));
      SideBySide pair(damaged);
      pair.scatter(5'000, 1.4, 1.5, trial);
      EXPECT_LE(pair.distance, 1e-7);
      EXPECT_EQ(pair.other_status, 0);
    } catch (const Error&) {
      ++refused;
    }
  }
  EXPECT_GE(refused, 8);
  EXPECT_LT(refused, 24);
}

}  // namespace
}  // namespace setcbf::internal
