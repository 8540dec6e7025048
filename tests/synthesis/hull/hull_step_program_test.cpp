#include "support/solved.hpp"
#include "synthesis/hull/hulls.hpp"
#include "synthesis/polytope/polytopes.hpp"

namespace setcbf::internal {
namespace {

TEST(HullStepProgram, KeepsAnInputPolygonWithManySides) {
  Problem problem = example("pmsm");
  problem.constraints.input.discs[0].sides = 200;
  const Solved solved(problem, find_maximal);
  const Certified<Hull> hull =
      certify_hull(solved.polytope().by_vertices->vertices, solved.model.plant, 1);
  ASSERT_TRUE(hull.proved());
  EXPECT_NEAR(check(hull.set, solved.model.plant).contraction, solved.proof.contraction, 1e-9);
}

}  // namespace
}  // namespace setcbf::internal
