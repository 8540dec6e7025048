#include "base/linalg.hpp"
#include "geometry/polyhedron.hpp"
#include "support/given_sets.hpp"
#include "support/solved.hpp"
#include "synthesis/hull/hulls.hpp"
#include "synthesis/polytope/polytopes.hpp"

namespace setcbf::internal {
namespace {

Problem with_vertices(Problem problem, const Matrix& vertices) {
  problem.safe_set.method = Method::given;
  problem.safe_set.vertices = vertices;
  return problem;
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

}  // namespace
}  // namespace setcbf::internal
