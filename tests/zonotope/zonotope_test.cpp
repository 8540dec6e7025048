// Zonotopes: their geometry, their certificate, their synthesis and given ones.
#include <gtest/gtest.h>

#include <functional>

#include "base/random.hpp"
#include "filter/design_data.hpp"
#include "reader/matrix_text.hpp"
#include "setcbf/filter.hpp"
#include "sets/zonotope_factors.hpp"
#include "support/build_kind.hpp"
#include "support/lifted_gauge.hpp"
#include "support/paths.hpp"
#include "synthesis/zonotope_volume.hpp"
#include "verify/check.hpp"
#include "zonotope/sampled_proof.hpp"

namespace setcbf::internal {
namespace {

Problem zonotope_problem(const std::string& file, std::optional<int> size = {}) {
  Problem problem = load_problem(test::source_path(file));
  problem.safe_set = {};
  problem.safe_set.method = Method::zonotope;
  problem.safe_set.size = size;
  return problem;
}

Problem boxed_problem(const Matrix& A, const Matrix& B, const Matrix& generators) {
  Problem problem;
  problem.system.A = A;
  problem.system.B = B;
  problem.constraints = {Region::box(-100, 100), Region::box(-1, 1), {}};
  problem.safe_set.generators = generators;
  return problem;
}

const Zonotope& zonotope_of(const Design& design) {
  return std::get<Zonotope>(record_of(design).set);
}

std::optional<Refusal> refusal_of(const Problem& problem) {
  try {
    design(problem);
  } catch (const Refusal& refusal) {
    return refusal;
  }
  return std::nullopt;
}

testing::AssertionResult refused_with(const Problem& problem, const std::string& words) {
  const std::string cause = refusal_of(problem).value_or(Refusal("no refusal")).what();
  if (cause.find(words) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << cause;
}

/// Wild requests and the worst disturbance, from the boundary of the safe set.
void expect_safe_loop(const Design& made, int steps) {
  const Model& model = model_of(made);
  const Sampled& plant = model.sampled;
  if (plant.delay > 0) return;
  Filter filter(made);
  Random random(2);
  const Vector ray = random.direction(plant.A.rows()).cwiseProduct(model.frame.x_scale);
  Vector x = model.frame.x_eq + 0.999999 * ray / (1 - filter.barrier(model.frame.x_eq + ray));
  Vector wish;
  for (int step = 0; step < steps; ++step) {
    if (step % 20 == 0)
      wish = 3 * random.direction(plant.B.cols()).cwiseProduct(model.frame.u_scale);
    const Result& result = filter(x, model.frame.u_eq + wish, 1);
    const bool must_succeed = made.summary().shrink == 1;
    ASSERT_LE(result.status, must_succeed ? Status::modified : Status::best_effort) << step;
    x = plant.A * x + plant.B * result.u + plant.offset;
    if (!plant.disturbance.empty()) x += plant.disturbance.furthest(x - model.frame.x_eq);
    ASSERT_TRUE(plant.state_limits.contains(x)) << step;
  }
}

Design expect_good_design(const Problem& problem) {
  Design made = design(problem);
  EXPECT_EQ(made.summary().representation, "zonotope");
  EXPECT_EQ(made.summary().guarantee, Guarantee::proved);
  expect_sound(zonotope_of(made), model_of(made).plant, 60);
  expect_safe_loop(made, 1000);
  return made;
}

TEST(ZonotopeGeometry, AProductOfAHexagonAndASegment) {
  Matrix generators(3, 6);
  generators << 1, 0, 1, -2, 0, 0, 0, 0, 0, 0, 0, 5, 0, 1, 1, 0, 0, 0;
  const Segments set{generators, Vector::Ones(6), Vector::Ones(6)};
  ASSERT_EQ(factors(set).size(), 2U);
  EXPECT_EQ(factors(set)[0].set.directions.cols(), 3);
  EXPECT_NEAR(exact_volume(set).value_or(0), 4 * (3 + 3 + 1) * 10, 1e-11);
  EXPECT_EQ(list_facets(set, 8).value_or(Matrix()).rows(), 8);
  EXPECT_FALSE(list_facets(set, 7));
}

TEST(ZonotopeGeometry, ListedFacetsGiveTheGauge) {
  Random random(3);
  for (Index n = 1; n <= 4; ++n) {
    Zonotope set;
    set.generators = (2 * random.normal(n, 9)).array().round();
    set.anchor = 0.9 * random.normal(9, 1).array().sin();
    const Matrix rows = list_facets(segments(set), 1000).value_or(Matrix::Zero(1, n));
    LiftedGauge gauge(lift(set, {}));
    for (int sample = 0; sample < 30; ++sample) {
      const Vector y = random.direction(n);
      EXPECT_NEAR((rows * y).maxCoeff(), gauge(y), 1e-9);
    }
  }
}

TEST(ZonotopeVolume, TheSampledValueAndGradientMatchTheExactOnes) {
  Random random(4);
  for (const Index count : {8, 20}) {
    Generators generators;
    for (int j = 0; j < count; ++j) generators.append(random.direction(4), random.uniform(), 0, j);
    const Blocks whole{{0, 1, 2, 3}};
    const LogVolume found =
        log_volume(generators, whole, rounding_of(generators, whole).value_or(Rounding{}));
    const auto exact = [&](const Matrix& edges) {
      return std::log(exact_volume({edges, Vector::Ones(count), Vector::Ones(count)}).value_or(0));
    };
    const double tolerance = count == 8 ? 1e-5 : 0.03;
    const double value = exact(generators.matrix());
    EXPECT_NEAR(found.value, value, tolerance);
    const Matrix change = random.normal(4, count).normalized();
    EXPECT_NEAR(found.gradient.cwiseProduct(change).sum(),
                (exact(generators.matrix() + 1e-7 * change) - value) / 1e-7, tolerance);
  }
}

TEST(ZonotopeCheck, GivesTheKnownBoundsOfABox) {
  Plant plant{Matrix::Identity(2, 2),
              Matrix::Identity(2, 2),
              Matrix::Identity(2, 2) / 8,
              Matrix::Identity(2, 2),
              {}};
  plant.disturbance.center = Vector::Zero(2);
  plant.disturbance.generators = 0.2 * Matrix::Identity(2, 2);
  for (int i = 0; i < 2; ++i) {
    plant.disturbance.parts.emplace_back(Vector::Unit(2, i) * Eigen::RowVector2d(-0.2, 0.2));
  }
  Zonotope set{2 * plant.A,     Vector::Zero(2), Vector::Zero(2), -0.6 * plant.A,
               Vector::Zero(2), 0.7 * plant.A,   Matrix(2, 3)};
  set.disturbance << 0, 0.1, 0, 0, 0, 0.1;
  const Proof proof = check(set, plant);
  const std::vector<std::pair<double, double>> bounds{
      {proof.state_use, 0.25},      {proof.input_use, 0.6},
      {proof.contraction, 0.7},     {proof.reach, 0.8},
      {proof.disturbance_slack, 2}, {proof.eroded_at_least, 0.9},
      {proof.eroded_at_most, 0.9},  {proof.radius(), 2},
      {proof.steepness, 0.5},       {proof.volume.value_or(0), 16}};
  for (const auto& [found, known] : bounds) EXPECT_NEAR(found, known, 1e-12);

  // A certificate that hides the disturbance gains no room by it.
  set.disturbance.setZero();
  EXPECT_NEAR(check(set, plant).reach, 0.8, 1e-12);
  EXPECT_NEAR(robust_core(set, plant.disturbance).value_or(segments(set)).ahead(0), 0.9, 1e-12);
  set.drift.resize(3);
  EXPECT_THROW(check(set, plant), InputError);
}

TEST(ZonotopeCheck, NoMutationProvesMoreThanIsTrue) {
  const Design made = design(zonotope_problem("tests/data/known/one_sided_load.yaml"));
  const Plant& plant = model_of(made).plant;
  const std::vector<std::function<double(double)>> changes{
      [](double x) { return x + 0.01; }, [](double x) { return x - 0.3; },
      [](double) { return 0.0; },        [](double x) { return x + 30; },
      [](double) { return 1e308; },      [](double) { return std::nan(""); }};
  Zonotope set = zonotope_of(made);
  int mutants = 0;
  int killed = 0;
  Zonotope::fields(set, [&](const char* name, auto& member) {
    for (Index i = 0; i < member.size(); ++i) {
      const double kept = member(i);
      for (const auto& change : changes) {
        member(i) = change(kept);
        if (member(i) == kept) continue;
        SCOPED_TRACE(testing::Message() << name << " " << i << " = " << member(i));
        ++mutants;
        if (proves(check(set, plant))) {
          EXPECT_LT(std::abs(member(i)), 20);
          expect_sound(set, plant, 12);
        } else {
          ++killed;
        }
      }
      member(i) = kept;
    }
  });
  EXPECT_GT(killed, 0.8 * mutants);
  EXPECT_TRUE(proves(check(set, plant)));
}

TEST(ZonotopeSynthesis, ThePendulumChain) {
  const Problem problem = load_problem(test::source_path("examples/pendulum_chain.yaml"));
  const Design made = expect_good_design(problem);
  EXPECT_GE(made.summary().share_of_limits.value_or(0), 0.47);
  EXPECT_EQ(made.summary().size, 50);
  EXPECT_LE(made.summary().contraction, 0.97);
  Random random(5);
  for (int run = 0; run < 30; ++run) {
    Filter filter(made);
    Vector x = problem.simulation.x0;
    double h = filter.barrier(x);
    ASSERT_LT(h, 0);
    for (int step = 0; step < 50; ++step) {
      const Vector& u = filter(x, 10 * random.normal(5, 1).col(0)).u;
      x = model_of(made).sampled.A * x + model_of(made).sampled.B * u;
      ASSERT_LE(-filter.barrier(x), 0.7 * -h + 1e-6);
      h = filter.barrier(x);
    }
  }
}

TEST(ZonotopeSynthesis, FindsAMaximalSetThatIsAZonotope) {
  const Design made = expect_good_design(zonotope_problem("tests/data/known/never_converges.yaml"));
  EXPECT_LE(made.summary().volume.value_or(0), 53.8656);
  EXPECT_GE(made.summary().volume.value_or(0), 0.97 * 53.8656);
}

TEST(ZonotopeSynthesis, PolygonsOpenSidesDelaysAndLopsidedLimits) {
  expect_good_design(zonotope_problem("examples/pmsm.yaml", 6));
  Problem problem = zonotope_problem("tests/data/known/open_sides.yaml", 6);
  expect_good_design(problem);
  problem.system.input_delay = 2;
  expect_good_design(problem);
  problem.system.input_delay = 0;
  problem.constraints.state = Region::box(Eigen::Vector2d(-0.1, -1), Eigen::Vector2d(5, 3));
  problem.constraints.input = Region::box(-0.3, 2);
  problem.safe_set.include = Eigen::RowVector2d(4.9, 0);
  problem.safe_set.contraction = 0.999;
  const Design made = expect_good_design(problem);
  EXPECT_GE(Filter(made).barrier(Eigen::Vector2d(4.9, 0)), 0);
  EXPECT_LE(made.summary().contraction, 0.999);
}

TEST(ZonotopeSynthesis, ADenseUnstablePlantRunsOnTheOracle) {
  Random random(6);
  Problem problem = boxed_problem(Matrix::Identity(7, 7) + 0.08 * random.normal(7, 7),
                                  0.2 * random.normal(7, 3), {});
  problem.constraints.state = Region::box(-1, 1);
  problem.disturbance = Region::box(-1e-3, 1e-3);
  problem.safe_set.method = Method::zonotope;
  expect_good_design(problem);
}

TEST(ZonotopeSynthesis, SaysWhatStandsInTheWay) {
  EXPECT_TRUE(refused_with(zonotope_problem("tests/data/known/too_much_disturbance.yaml", 3),
                           "% of the disturbance"));
  Problem problem = zonotope_problem("tests/data/known/double_integrator.yaml", 2);
  problem.safe_set.include = Eigen::RowVector2d(4.9, 4.9);
  EXPECT_TRUE(refused_with(problem, "to the states to include"));
  problem.safe_set.size = 1;
  EXPECT_THROW(design(problem), InputError);
  problem = boxed_problem(1.1 * Matrix::Identity(2, 2), Vector::Unit(2, 0), {});
  problem.safe_set.method = Method::zonotope;
  EXPECT_TRUE(refused_with(problem, "no input moves"));
}

TEST(GivenZonotope, TheCaseIsProvedAndGivesItsAnswers) {
  const std::filesystem::path folder = test::source_path("tests/data/cases/zonotope");
  const Design made = design(load_problem(folder / "problem.yaml"));
  EXPECT_EQ(made.summary().guarantee, Guarantee::proved);
  EXPECT_EQ(made.summary().size, 50);
  for (const std::string name : {"loop", "scattered"}) {
    const auto read = [&](const std::string& suffix, const std::vector<std::string>& names) {
      return Matrix(
          read_csv_columns(Input::file(folder / (name + suffix)), names, false).transpose());
    };
    const Matrix x = read(".csv", made.summary().states);
    const Matrix wish = read(".csv", made.summary().inputs);
    const Matrix u = read(".expected.csv", made.summary().inputs);
    const Matrix h = read(".expected.csv", {"h"});
    Filter filter(made);
    for (Index k = 0; k < x.cols(); ++k) {
      const Result& result = filter(x.col(k), wish.col(k));
      ASSERT_NEAR(result.h, h(k), 1e-9);
      ASSERT_LT((result.u - u.col(k)).norm(), 1e-5);
      ASSERT_EQ(result.status, u.col(k) == wish.col(k) ? Status::passed : Status::modified);
    }
  }
}

TEST(GivenZonotope, ThreeFormsOfOneSetGiveOneFilter) {
  Problem problem = zonotope_problem("tests/data/known/never_converges.yaml");
  problem.safe_set.method = Method::given;
  problem.filter.robust = false;
  std::vector<Problem> forms(3, problem);
  forms[0].safe_set.generators = parse_matlab_matrix("[3.62 5.58; 0 3.72]");
  forms[1].safe_set.vertices =
      parse_matlab_matrix("[9.2 3.72; 1.96 3.72; -9.2 -3.72; -1.96 -3.72]");
  forms[2].safe_set.H = parse_matlab_matrix("[0 1; 0 -1; 1 -1.5; -1 1.5]");
  forms[2].safe_set.h = Eigen::Vector4d(3.72, 3.72, 3.62, 3.62);
  Filter generators(design(forms[0]));
  Random random(7);
  for (Problem& form : forms) {
    Filter other(design(form));
    for (int sample = 0; sample < 200; ++sample) {
      const Vector x = 3 * random.normal(2, 1);
      const Vector wish = 5 * random.normal(1, 1);
      EXPECT_NEAR(other(x, wish).u(0), generators(x, wish).u(0), 1e-9);
    }
    form.filter.robust = true;
    expect_safe_loop(design(form), 2000);
  }
}

TEST(GivenZonotope, OffCentreWithManyFacets) {
  Random random(8);
  Problem problem = boxed_problem(0.9 * Matrix::Identity(8, 8) + 0.01 * random.normal(8, 8),
                                  2 * random.normal(8, 6), 0.2 * random.normal(8, 16));
  problem.safe_set.center = 0.1 * random.normal(8, 1);
  problem.disturbance = Region::box(-1e-3, 2e-3);
  const Design made = expect_good_design(problem);
  const Vector corner =
      problem.safe_set.center +
      problem.safe_set.generators * problem.safe_set.generators.row(0).transpose().cwiseSign();
  EXPECT_NEAR(Filter(made).barrier(corner), 0, 1e-12);
}

TEST(GivenZonotope, HundredsOfGeneratorsAreProvedByBalancing) {
  Random random(10);
  Problem problem = boxed_problem(Matrix::Identity(5, 5) * 0.8 + 0.1 * random.normal(5, 5),
                                  0.5 * random.normal(5, 3), 0.015 * random.normal(5, 150));
  problem.safe_set.center = 0.05 * random.normal(5, 1);
  problem.disturbance = Region::box(-0.01, 0.02);
  expect_good_design(problem);
}

TEST(GivenZonotope, IsRefutedWithAWitness) {
  Random random(9);
  Problem problem =
      boxed_problem(1.02 * Matrix::Identity(9, 9), random.normal(9, 1), random.normal(9, 18));
  const Refusal refusal = refusal_of(problem).value_or(Refusal(""));
  ASSERT_EQ(refusal.witness().size(), 9U) << refusal.what();
  Zonotope set;
  set.generators = problem.safe_set.generators;
  set.anchor = Vector::Zero(18);
  LiftedGauge gauge(lift(set, {}));
  const Vector x = Vector::Map(refusal.witness().data(), 9);
  EXPECT_LE(gauge(x), 1 + 1e-9);
  for (int step = -100; step <= 100; ++step) {
    EXPECT_GT(gauge(1.02 * x + problem.system.B * step / 100), 1);
  }

  problem.system.A *= 0.97;
  problem.disturbance = Region::box(-0.5, 0.5);
  EXPECT_TRUE(refused_with(problem, "is not invariant"));
  problem.safe_set.generators *= 100;
  EXPECT_TRUE(refused_with(problem, "not inside the constraints"));
  problem.safe_set.generators.row(3).setZero();
  EXPECT_TRUE(refused_with(problem, "flat"));
}

/// The disturbance is the set's own shape, which fits exactly where the box around it does not.
TEST(GivenZonotope, MayBeNeitherProvedNorRefuted) {
  Matrix generators = Matrix::Identity(9, 9);
  generators.topLeftCorner(2, 2) << 1, 1, 1, -1;
  Problem problem = boxed_problem(0.7 * Matrix::Identity(9, 9), Vector::Unit(9, 8), generators);
  problem.system.E = Matrix::Identity(9, 2);
  problem.disturbance = Region{{}, {}, {}, {}, {{"w1", "w2", 0.5, 4}}};
  EXPECT_TRUE(refused_with(problem, "neither proved nor refuted"));
  problem.safe_set.allow_unproved = true;
  const Design made = deserialize(serialize(design(problem)));
  EXPECT_EQ(made.summary().guarantee, Guarantee::unproved);
  expect_safe_loop(made, 200);
}

}  // namespace
}  // namespace setcbf::internal
