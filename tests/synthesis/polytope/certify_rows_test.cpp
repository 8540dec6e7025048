#include <cmath>

#include "geometry/polyhedron.hpp"
#include "support/given_sets.hpp"
#include "support/solved.hpp"

namespace setcbf::internal {
namespace {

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

}  // namespace
}  // namespace setcbf::internal
