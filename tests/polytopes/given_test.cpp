#include <cmath>
#include <functional>

#include "base/linalg.hpp"
#include "geometry/polyhedron.hpp"
#include "polytopes/solved.hpp"
#include "synthesis/hulls.hpp"
#include "synthesis/polytopes.hpp"

namespace setcbf::internal {
namespace {

Problem given_case(const std::string& name) {
  return load_problem(test::source_path("tests/data/cases/" + name + "/problem.yaml"));
}

Problem with_rows(Problem problem, const Matrix& rows) {
  problem.safe_set.method = Method::given;
  problem.safe_set.H = rows;
  problem.safe_set.h = Vector::Ones(rows.rows());
  return problem;
}

Problem with_vertices(Problem problem, const Matrix& vertices) {
  problem.safe_set.method = Method::given;
  problem.safe_set.vertices = vertices;
  return problem;
}

/// x+ = growth x + u / 2, whose unit cube and cross-polytope contract by growth - 1/2.
Problem decoupled(Index n, double growth) {
  return boxed(growth * Matrix::Identity(n, n), Matrix::Identity(n, n) / 2);
}

Vector as_vector(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), static_cast<Index>(values.size()));
}

TEST(GivenRows, AreKeptAsTheyAre) {
  const Problem problem = given_case("halfspaces");
  const Solved solved(problem, prove_given_halfspaces);
  const Vector x{{100.0, -170.0}};
  EXPECT_NEAR(solved.gauge(x), (problem.safe_set.H * x).maxCoeff(), 1e-14);
}

TEST(GivenRows, AreRefusedWithAStateThatShowsIt) {
  const Problem problem = known("not_invariant");
  const Vector x =
      as_vector(refusal_of(problem, prove_given_halfspaces, "not invariant").witness());
  EXPECT_LE(x.lpNorm<Eigen::Infinity>(), 5 + 1e-12);
  EXPECT_GT(std::abs(x(0) + x(1)) - 1, 5);
  refusal_of(with_rows(decoupled(2, 1), 0.9 * signed_axes(2)), prove_given_halfspaces,
             "bound on x");
  Problem open = with_rows(decoupled(2, 1), signed_axes(2).topRows(3));
  open.constraints.state = {};
  refusal_of(open, prove_given_halfspaces, "unbounded towards low x2");
}

TEST(GivenRows, GetTheBestContractionInAnyDimension) {
  for (const Index n : {1, 3, 8, 20}) {
    SCOPED_TRACE(n);
    const Solved solved(with_rows(decoupled(n, 1.2), signed_axes(n)), prove_given_halfspaces);
    EXPECT_EQ(solved.polytope().by_feedback.has_value(), n == 20);
    EXPECT_NEAR(solved.proof.contraction, 0.7, n == 20 ? 0.3 : 1e-12);
    EXPECT_NEAR(solved.proof.radius() * solved.model.scale(0), 1, 1e-12);
    refusal_of(with_rows(decoupled(n, 1.5001), signed_axes(n)), prove_given_halfspaces,
               "not invariant");
  }
}

TEST(GivenSet, WithoutSlackIsProvedInBothForms) {
  const Matrix half{{0, 1 / 3.72}, {1 / 3.62, -1.5 / 3.62}};
  const Matrix corners{{9.2, 3.72}, {1.96, 3.72}, {-9.2, -3.72}, {-1.96, -3.72}, {1, 1}};
  const Solved rows(with_rows(known("never_converges"), stack(half, -half)),
                    prove_given_halfspaces);
  const Solved vertices(with_vertices(known("never_converges"), corners), prove_given_vertices);
  for (const Solved* solved : {&rows, &vertices}) {
    EXPECT_NEAR(solved->volume(), 53.8656, 1e-9);
    EXPECT_LT(solved->proof.disturbance_slack, 1e-9);
    EXPECT_NEAR(solved->proof.eroded_at_least, 1 - 0.1 / 3.72, 1e-9);
    EXPECT_NEAR(solved->proof.eroded_at_most, 1 - 0.1 / 3.72, 1e-9);
  }
}

TEST(GivenVertices, InFewStatesBecomeFacetsAndAgreeWithTheHull) {
  const Problem problem = given_case("vertices");
  const Solved solved(problem, prove_given_vertices);
  const Matrix points = normalised_points(problem.safe_set.vertices, solved.model);
  EXPECT_NEAR((solved.polytope().rows * points.transpose()).maxCoeff(), 1, 1e-12);
  const Certified<Hull> hull = certify_hull(points, solved.model.plant, 1);
  ASSERT_TRUE(hull.proved());
  EXPECT_NEAR(check(hull.set, solved.model.plant).contraction, solved.proof.contraction, 1e-10);
}

TEST(GivenVertices, InTenStatesAreProvedRefutedOrNeither) {
  Problem problem = with_vertices(decoupled(10, 1.2), signed_axes(10));
  problem.disturbance = Region::box(-0.02, 0.02);
  const Solved solved(problem, prove_given_vertices);
  EXPECT_NEAR(solved.proof.contraction, 0.7, 1e-12);
  EXPECT_NEAR(std::get<Hull>(solved.found.set).robust_level, 0.8, 1e-4);

  problem.disturbance = Region::box(-0.2, 0.2);
  problem.system.A *= 1.2;
  EXPECT_EQ(refusal_of(problem, prove_given_vertices, "not invariant").witness().size(), 10U);

  // Invariant, since the disturbance acts on a state that forgets, but not by a uniform level.
  Matrix vertices = signed_axes(10).replicate(2, 1);
  vertices.col(0) << Vector::Ones(20), -Vector::Ones(20);
  problem = with_vertices(decoupled(10, 1.5), vertices);
  problem.system.A(0, 0) = 0;
  problem.system.E = Vector::Unit(10, 0);
  problem.disturbance = Region::box(-0.3, 0.3);
  refusal_of(problem, prove_given_vertices, "neither proved nor refuted");
  problem.safe_set.allow_unproved = true;
  EXPECT_TRUE(Solved(problem, prove_given_vertices).found.unproved);
}

TEST(HullSearch, KeepsAnInputPolygonWithManySides) {
  Problem problem = example("pmsm");
  problem.constraints.input.discs[0].sides = 200;
  const Solved solved(problem, find_maximal);
  const Certified<Hull> hull =
      certify_hull(solved.polytope().by_vertices->vertices, solved.model.plant, 1);
  ASSERT_TRUE(hull.proved());
  EXPECT_NEAR(check(hull.set, solved.model.plant).contraction, solved.proof.contraction, 1e-9);
}

template <class Set>
using Falsifier = std::function<void(Set&, Plant&)>;

template <class Set>
void expect_each_fails(const Set& set, const Plant& plant, std::vector<Falsifier<Set>> changes) {
  ASSERT_TRUE(proves(check(set, plant)));
  changes.push_back([](Set&, Plant& p) { p.A *= 3; });
  changes.push_back([](Set&, Plant& p) { p.B *= -1; });
  changes.push_back([](Set&, Plant& p) { p.state_rows *= 1.01; });
  changes.push_back([](Set&, Plant& p) { p.input_rows *= 5; });
  changes.push_back([](Set&, Plant& p) { p.disturbance = p.disturbance.scaled(100); });
  for (std::size_t k = 0; k < changes.size(); ++k) {
    Set changed = set;
    Plant other = plant;
    changes[k](changed, other);
    EXPECT_FALSE(proves(check(changed, other))) << "change " << k;
  }
}

TEST(Certificate, ByVerticesFailsWhenFalsified) {
  const Solved solved(known("one_sided_load"), find_maximal);
  std::vector<Falsifier<Polytope>> changes{
      [](Polytope& s, Plant&) { s.by_vertices.reset(); },
      [](Polytope& s, Plant&) { s.by_vertices->inputs.setZero(); },
      [](Polytope& s, Plant&) { s.by_vertices->inputs(0, 0) = std::nan(""); },
      [](Polytope& s, Plant&) { s.by_vertices->vertices *= 1e300; },
      [](Polytope& s, Plant&) {
        s.by_vertices->cover.simplices.row(0) = s.by_vertices->cover.simplices.row(1);
      },
      [](Polytope& s, Plant&) {  // a larger set, with the old vertices
        s.rows *= 0.999;
      }};
  for (Index row = 0; row < solved.polytope().size(); ++row) {
    changes.emplace_back([row](Polytope& s, Plant&) { s.rows.row(row) *= 0.9; });
  }
  expect_each_fails(solved.polytope(), solved.model.plant, changes);
  Polytope broken = solved.polytope();
  broken.by_vertices->cover.planes[0] = -1;
  EXPECT_THROW(check(broken, solved.model.plant), InputError);
}

TEST(Certificate, ByFeedbackOrWeightsFailsWhenFalsified) {
  Problem problem = decoupled(3, 1.2);
  problem.disturbance = Region::box(-0.02, 0.02);
  const Plant plant = prepare_model(problem).plant;
  expect_each_fails<Polytope>(*invariant_under_gain(plant, -0.8 * Matrix::Identity(3, 3)), plant,
                              {[](Polytope& s, Plant&) { s.rows.row(0) *= 0.5; },
                               [](Polytope& s, Plant&) { s.by_feedback->gain.setZero(); },
                               [](Polytope& s, Plant&) { s.by_feedback->offset(0) = 0.5; },
                               [](Polytope& s, Plant&) { s.by_feedback->axes[0] = {}; },
                               [](Polytope& s, Plant&) { s.by_feedback->next[0].values[0] = -1; }});
  expect_each_fails<Hull>(
      certify_hull(signed_axes(3), plant, 1).set, plant,
      {[](Hull& s, Plant&) { s.vertices.row(0) *= 1.1; },
       [](Hull& s, Plant&) { s.inputs.setZero(); }, [](Hull& s, Plant&) { s.robust_level = 0.99; },
       [](Hull& s, Plant&) { s.robust_level = 0.5; }, [](Hull& s, Plant&) { s.axes[0] = {}; },
       [](Hull& s, Plant&) { s.next.clear(); }});
}

}  // namespace
}  // namespace setcbf::internal
