#include <functional>

#include "geometry/polyhedron.hpp"
#include "support/given_sets.hpp"
#include "support/solved.hpp"
#include "synthesis/hull/hulls.hpp"
#include "synthesis/polytope/polytopes.hpp"

namespace setcbf::internal {
namespace {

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
