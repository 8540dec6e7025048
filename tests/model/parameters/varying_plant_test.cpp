// The enclosure of the sampled plant, against a fine integration along courses of the parameters.
#include "model/parameters/varying_plant.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "setcbf/design.hpp"
#include "support/build_kind.hpp"

namespace setcbf::internal {
namespace {

/// Two states and an input. p is measured, and q is not.
Problem random_varying_problem(Random& random, int seed) {
  const std::array<const char*, 8> forms{"1", "p", "q", "1 / q", "0", "p^2", "sin(3 * p)", "p * q"};
  std::array<std::string, 8> entries;
  for (std::string& entry : entries)
    entry = fmt::format("{:.3f} * {}", random.uniform(-2, 2), forms.at(random.below(8)));
  const bool continuous = seed % 4 != 3;
  return with_middle_values(parse_problem(fmt::format(
      "parameters:\n  p: {{range: [-0.5, {}], measured: true{}}}\n  q: {{range: [1, {}]{}}}\n"
      "system: {{time: {}, dt: {}, A: [[{}, {}], [{}, {} + p]], B: [{}, {}], offset: [{}, {}]}}\n"
      "constraints: {{state: {{lower: -1, upper: 1}}, input: {{lower: -1, upper: 1}}}}",
      random.uniform(-0.4, 1), seed % 3 == 0 ? "" : ", rate: 0.2", random.uniform(1, 2),
      seed % 5 < 2 ? ", rate: 0.1" : "", continuous ? "continuous" : "discrete",
      std::exp2(random.uniform(-5, -1)), entries[0], entries[1], entries[2], entries[3], entries[4],
      entries[5], entries[6], entries[7])));
}

/// T along a course from `point`. Each parameter moves at its full rate, and turns at random.
Matrix transition_along(const Problem& problem, const Vector& about, Vector point, Random& random) {
  constexpr int kParts = 20;
  const Parameters parameters(problem);
  Problem now = problem;
  const auto rates = [&] {
    parameters.apply(point, now);
    const Matrix both = beside(now.system.A, now.system.B);
    return Matrix(beside(both, Vector(both * about + now.system.offset)));
  };
  if (problem.system.time == Time::discrete) {
    Matrix transition = rates();
    transition.rightCols(1) -= about.head(2);
    return transition;
  }
  Matrix transition = Matrix::Identity(4, 4);
  Vector way = random.normal(2, 1).cwiseSign();
  const int turn = random.below(2 * kParts);
  for (int part = 0; part < 2 * kParts; ++part) {
    if (part % 2 == 1) {
      const Matrix step = *problem.system.dt / kParts * stack(rates(), Matrix::Zero(2, 4));
      Matrix term = transition;
      for (int order = 1; order < 14; ++order) transition += term = step * term / order;
    }
    if (part == turn) way(random.below(2)) *= -1;
    for (Index k = 0; k < 2; ++k)
      point(k) += way(k) * parameters.ranged()[k].rate.value_or(0) / (2 * kParts);
    point = point.cwiseMax(parameters.lower()).cwiseMin(parameters.upper());
  }
  return transition.topRows(2);
}

TEST(VaryingPlantProperty, HoldsThePlantAlongEveryCourse) {
  double nearest = 0;
  for (int seed = 0; seed < (test::kSanitized ? 4 : 40); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Problem problem = random_varying_problem(random, seed);
    const Parameters parameters(problem);
    const Vector about = random.normal(3, 1);
    const VaryingPlant plant = enclose_plant(problem, about, seed % 2 * Vector{{1, 1, 0, 1}}, {});
    Matrix directions(8, static_cast<Index>(plant.uncertain.size()));
    for (Index k = 0; k < directions.cols(); ++k) directions.col(k) = plant.uncertain[k].reshaped();
    const Matrix middle = transition_along(problem, about, parameters.middle(), random);

    for (int trial = 0; trial < 60; ++trial) {
      Vector t{{random.uniform(-1, 1), random.uniform(-1, 1)}};
      if (trial < 20) t = t.cwiseSign();
      const Vector point =
          parameters.middle() + t.cwiseProduct(parameters.upper() - parameters.lower()) / 2;
      const Matrix actual = transition_along(problem, about, point, random);
      Matrix rest =
          actual - plant.centre - (1 - plant.varies.array()).matrix().cwiseProduct(middle);
      if (!plant.scheduled.empty()) rest -= t(0) * plant.scheduled[0];

      // Along each entry, and across the uncertain directions, where only the radius holds.
      const Vector any = random.normal(8, 1);
      const Vector across = any - directions * least_squares(directions, any);
      const Matrix tests = stack(Matrix::Identity(8, 8), across.transpose());
      const Vector allowed = (tests * directions).cwiseAbs().rowwise().sum() +
                             tests.cwiseAbs() * plant.radius.reshaped();
      const Vector shares =
          (tests * rest.reshaped()).cwiseAbs().array() / (allowed.array() + 1e-12);
      ASSERT_LE(shares.maxCoeff(), 1) << "trial " << trial;
      nearest = std::max(nearest, shares.maxCoeff());
    }
  }
  EXPECT_GT(nearest, 0.98);
}

Problem scalar_plant(const std::string& range, const std::string& growth) {
  return parse_problem(fmt::format(
      "parameters: {{p: {{range: {}}}}}\nsystem: {{time: continuous, dt: 0.1, A: '{}', B: 1}}\n"
      "constraints: {{state: {{lower: -1, upper: 1}}, input: {{lower: -1, upper: 1}}}}",
      range, growth));
}

TEST(VaryingPlant, FindsANarrowPeakThatSamplesWouldMiss) {
  const Problem problem = scalar_plant("[0, 1]", "2 * exp(-1e10 * (p - 0.31415)^2)");
  const VaryingPlant plant =
      enclose_plant(with_middle_values(problem), Vector::Zero(2), Vector::Zero(3), {});
  const double most = plant.centre(0, 0) + std::abs(plant.uncertain[0](0, 0)) + plant.radius(0, 0);
  EXPECT_GE(most, std::exp(0.2));
  EXPECT_LE(most, 1.1 * std::exp(0.2));
}

TEST(RangeCover, StopsWhereSplittingGainsNothing) {
  const Parameters parameters(scalar_plant("[0, 1]", "p"));
  const auto count = [&](double lasting) {
    const Encloser enclose = [&](const std::vector<Taylor>& values) {
      const Taylor& p = values[0];
      return TaylorRows{Matrix{{p.value, p.slopes(0)}}, Vector::Constant(1, p.slopes(0) + lasting)};
    };
    return cover_ranges(parameters, Vector::Zero(1), 1'024, enclose).size();
  };
  EXPECT_GE(count(0), 128U);
  EXPECT_LE(count(1), 32U);
}

TEST(VaryingPlant, NeedsAValueAllOverTheRange) {
  for (const auto& [growth, words] : {std::pair("1 / (p - 0.3)", "divides"),
                                      {"(p - 0.3)^-2", "holds 0"},
                                      {"sqrt(p - 0.1)", "root"},
                                      {"tan(3 * p)", "tan"}}) {
    try {
      design(scalar_plant("[0, 1]", growth));
      ADD_FAILURE() << growth;
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), testing::AllOf(testing::HasSubstr("system.A: at character"),
                                               testing::HasSubstr(words)));
    }
  }
}

}  // namespace
}  // namespace setcbf::internal
