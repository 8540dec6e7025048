// The runtime's oracles against a general solver, in double and in float.
#include <gtest/gtest.h>

#include <deque>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "filter/layout/layout.hpp"
#include "geometry/polyhedron.hpp"
#include "runtime/oracles/hull.hpp"
#include "runtime/oracles/zonotope.hpp"
#include "support/build_kind.hpp"
#include "support/lifted_gauge.hpp"
#include "support/narrowed.hpp"

namespace setcbf::internal {
namespace {

using runtime::Side;

/// An oracle with its own tables and workspace. As in generated code, each call gets a new view.
template <template <class> class Oracle, class Real>
class OracleBench {
 public:
  using Data = typename Oracle<Real>::Data;

  template <class Source>
  explicit OracleBench(const Source& source) : data_(narrowed_(source)) {
    const WorkspaceSize size =
        workspace_size<Real>([&](auto& arena) { return Oracle<Real>(data_, arena); });
    reals_.assign(size.reals, std::numeric_limits<Real>::quiet_NaN());
    ints_.assign(size.ints, -12345);
    view().reset();
  }

  double gauge(const Vector& y) { return view().gauge(narrow(y).data()); }

  Side separate(const Vector& y, double level, Vector& facet, bool core = false) {
    std::vector<Real> found(y.size());
    Oracle<Real> oracle = view();
    const auto bound = static_cast<Real>(level);
    const Side side = core ? oracle.separate_core(narrow(y).data(), bound, found.data())
                           : oracle.separate(narrow(y).data(), bound, found.data());
    facet.resize(y.size());
    std::copy(found.begin(), found.end(), facet.begin());
    return side;
  }

  /// The start of the workspace holds the inverse of the basis.
  void spoil(Random& random, Index first, Index count) {
    reals_[first + random.below(count)] += static_cast<Real>(0.1 * random.normal());
  }

 private:
  static std::vector<Real> narrow(const Vector& y) { return {y.begin(), y.end()}; }

  Oracle<Real> view() {
    runtime::Arena<Real> arena{reals_.data(), ints_.data()};
    return Oracle<Real>(data_, arena);
  }

  test::Narrowed<Real> narrowed_;
  Data data_;
  std::vector<Real> reals_;
  std::vector<int> ints_;
};

struct OracleTables {
  Model model;
  Proof proof;
  Storage storage;

  Layout layout() { return {model, proof, !model.plant.disturbance.empty(), storage}; }
};

Matrix small_integers(Random& random, Index rows, Index columns) {
  return random.normal(rows, columns).array().round();
}

/// By kind: generic; with repeats, zeros and coplanar columns; a product; thin; of unlike lengths.
Matrix awkward_columns(Random& random, Index n, Index count, int kind) {
  Matrix columns = kind == 1 ? small_integers(random, n, count) : random.normal(n, count);
  if (kind == 1) columns.leftCols(n).setIdentity();
  for (Index j = 0; j < count; ++j) {
    for (Index i = 0; i < n && kind == 2; ++i) columns(i, j) *= i % 2 == j % 2 || n == 1 ? 1 : 0;
    if (kind == 4 && j >= n) columns.col(j) *= std::pow(10, -random.below(7));
  }
  if (kind == 3) {
    const Vector axis = random.direction(n);
    columns -= 0.97 * axis * (axis.transpose() * columns);
  }
  return columns;
}

/// Walks about, jumps, and lands on vertices, on edges and on axes.
template <class Furthest>
Vector next_point(Random& random, const Vector& last, Furthest furthest) {
  const Index n = last.size();
  switch (random.below(6)) {
    case 0:
      return random.direction(n);
    case 1:
      return furthest(random.direction(n));
    case 2:
      return furthest(last) + furthest(last.normalized() + 0.3 * random.direction(n));
    case 3:
      return Vector::Unit(n, random.below(n)) * (random.below(2) == 0 ? 1 : -1);
    default:
      return last + 0.05 * last.norm() * random.direction(n);
  }
}

template <class Bench, class Support>
void expect_right_sides(Bench& oracle, const Vector& y, double gauge, Support support,
                        double tolerance) {
  Vector facet;
  for (const double share : {0.0, 0.5, 1 - 10 * tolerance}) {
    ASSERT_EQ(oracle.separate(y, share * gauge, facet), Side::outside) << share;
    EXPECT_GT(facet.dot(y), (share - tolerance) * gauge);
    EXPECT_NEAR(support(facet), 1, tolerance);
  }
  for (const double share : {1 + 10 * tolerance, 1.5}) {
    EXPECT_EQ(oracle.separate(y, share * gauge, facet), Side::inside) << share;
  }
}

template <template <class> class Oracle, class Data, class Furthest>
void compare_with_solver(const Data& data, const Lifted& lifted, Random& random,
                         Furthest furthest) {
  OracleBench<Oracle, double> precise(data);
  OracleBench<Oracle, float> single(data);
  LiftedGauge reference(lifted);
  const auto support = [&](const Vector& facet) { return facet.dot(furthest(facet)); };
  Vector y = random.direction(lifted.states);
  EXPECT_EQ(precise.gauge(0 * y), 0);
  EXPECT_NEAR(precise.gauge(1e100 * y) / 1e100, precise.gauge(y), 1e-11 * precise.gauge(y));
  // Rounding a point to float already moves its gauge by about epsilon times this.
  double thinness = 0;
  for (Index i = 0; i < y.size(); ++i) {
    const Vector axis = Vector::Unit(y.size(), i);
    thinness += std::max(precise.gauge(axis), precise.gauge(-axis)) *
                std::max(support(axis), support(-axis));
  }
  const double in_float = 2e-5 + runtime::Scalar<float>::kEpsilon * thinness;
  for (int step = 0; step < (test::kSanitized ? 12 : 40); ++step) {
    y = next_point(random, y, furthest);
    if (y.norm() < 1e-6) y = random.direction(y.size());
    const double gauge = precise.gauge(y);
    ASSERT_NEAR(gauge, reference(y), 1e-8 * gauge) << "step " << step;
    ASSERT_NEAR(single.gauge(y), gauge, in_float * gauge) << "step " << step;
    if (step % 2 == 0) continue;
    expect_right_sides(precise, y, gauge, support, 1e-12);
    expect_right_sides(single, y, gauge, support, in_float);
  }
}

Zonotope random_zonotope(Random& random, Index n, Index count, int kind) {
  Zonotope set;
  set.generators = awkward_columns(random, n, count, kind);
  set.anchor = Vector::Zero(count);
  if (random.below(2) == 0) set.anchor = 0.7 * random.normal(count, 1).array().sin();
  return set;
}

Hull hull_of(const Matrix& points) {
  Hull set;
  set.vertices = points;
  set.axes = least_weights(points, signed_axes(points.cols())).value_or(set.axes);
  return set;
}

Hull random_hull(Random& random, Index n, Index count, int kind) {
  const Matrix points = awkward_columns(random, n, count, kind).transpose();
  return hull_of(stack(points, -(kind == 1 ? 1 : 0.6) * points.topRows(std::min(2 * n, count))));
}

auto furthest_vertex(const Hull& set) {
  return [&set](const Vector& direction) -> Vector {
    Index best = 0;
    (set.vertices * direction).maxCoeff(&best);
    return set.vertices.row(best);
  };
}

TEST(ZonotopeOracle, AgreesWithAGeneralSolver) {
  Random random(1);
  for (const Index n : {1, 2, 3, 6, 10, 21}) {
    for (int kind = 0; kind < 5; ++kind) {
      for (const Index count : {n + n % 2, 6 * n}) {
        SCOPED_TRACE(testing::Message() << n << " by " << count << " of kind " << kind);
        const Zonotope set = random_zonotope(random, n, count, kind);
        OracleTables tables;
        compare_with_solver<runtime::ZonotopeOracle>(
            lay_out_oracle(set, tables.layout()), lift(set, {}), random,
            [&](const Vector& direction) -> Vector {
              const Vector sides = (set.generators.transpose() * direction).array().sign();
              return set.generators * (sides - set.anchor);
            });
      }
    }
  }
}

TEST(ZonotopeOracle, DecidesAtALevelWithinRoundingOfTheGauge) {
  Random random(2);
  OracleTables tables;
  OracleBench<runtime::ZonotopeOracle, float> oracle(
      lay_out_oracle(random_zonotope(random, 5, 20, 0), tables.layout()));
  Vector facet;
  for (int step = 0; step < 300; ++step) {
    const Vector y = random.direction(5);
    auto level = static_cast<float>(oracle.gauge(y));
    for (int k = 0; k < 12; ++k, level = std::nextafter(level, 2 * level))
      ASSERT_NE(oracle.separate(y, level, facet), Side::unknown) << "step " << step;
  }
}

TEST(HullOracle, AgreesWithAGeneralSolver) {
  Random random(2);
  for (const Index n : {1, 2, 3, 6, 10, 21}) {
    for (int kind = 0; kind < 5; ++kind) {
      for (const Index count : {n + n % 2, 15 * n}) {
        SCOPED_TRACE(testing::Message() << n << " by " << count << " of kind " << kind);
        const Hull set = random_hull(random, n, count, kind);
        OracleTables tables;
        Plant plant;
        plant.A = Matrix::Zero(n, n);
        compare_with_solver<runtime::HullOracle>(lay_out_oracle(set, tables.layout()),
                                                 lift(set, plant), random, furthest_vertex(set));
      }
    }
  }
}

TEST(HullOracle, KnowsARegularPolygonOfManyVertices) {
  constexpr int kCount = 20'000;
  const double side = 2 * M_PI / kCount;
  Matrix points(kCount, 2);
  for (int k = 0; k < kCount; ++k) points.row(k) << std::cos(k * side), std::sin(k * side);
  OracleTables tables;
  OracleBench<runtime::HullOracle, double> oracle(lay_out_oracle(hull_of(points), tables.layout()));
  Random random(3);
  for (int step = 0; step < 50; ++step) {
    const double angle = random.uniform(0, 2 * M_PI);
    const double gauge = std::cos(std::fmod(angle, side) - side / 2) / std::cos(side / 2);
    EXPECT_NEAR(oracle.gauge(Eigen::Vector2d(std::cos(angle), std::sin(angle))), gauge, 1e-12);
  }
}

template <class Bench>
void expect_recovery(Bench sound, Bench spoilt, Index first) {
  Random random(4);
  Vector y = random.direction(6);
  Vector facet;
  for (int step = 0; step < 300; ++step) {
    y = (y + 0.1 * random.direction(6)).normalized();
    const double gauge = sound.gauge(y);
    spoilt.spoil(random, first, 48);
    EXPECT_EQ(spoilt.separate(y, gauge * (1 - 1e-9), facet), Side::outside);
    spoilt.spoil(random, first, 48);
    EXPECT_NEAR(spoilt.gauge(y), gauge, 1e-12 * gauge);
  }
}

TEST(Oracles, NoAnswerRestsOnASpoiltBasis) {
  Random random(5);
  OracleTables tables;
  const auto zonotope = lay_out_oracle(random_zonotope(random, 6, 30, 0), tables.layout());
  using ZonotopeBench = OracleBench<runtime::ZonotopeOracle, double>;
  expect_recovery(ZonotopeBench(zonotope), ZonotopeBench(zonotope), 8);
  const auto hull = lay_out_oracle(random_hull(random, 6, 80, 0), tables.layout());
  using HullBench = OracleBench<runtime::HullOracle, double>;
  expect_recovery(HullBench(hull), HullBench(hull), 0);
}

TEST(ZonotopeOracle, ItsCorePlusTheDisturbanceLiesInTheSet) {
  Random random(6);
  Zonotope set = random_zonotope(random, 5, 20, 0);
  set.disturbance = 0.01 * random.normal(20, 4);
  OracleTables tables;
  Disturbance& W = tables.model.plant.disturbance;
  W.center = set.generators * set.disturbance.col(0);
  W.generators = set.generators * set.disturbance.rightCols(3);
  W.parts = {Matrix::Zero(5, 1)};
  const auto data = lay_out_oracle(set, tables.layout());
  OracleBench<runtime::ZonotopeOracle, double> oracle(data);
  Vector facet;
  for (int step = 0; step < 100; ++step) {
    Vector y = random.direction(5);
    EXPECT_EQ(oracle.separate(y * data.robust_level / oracle.gauge(y), 1 + 1e-12, facet, true),
              Side::inside);
    y *= 1000;
    while (oracle.separate(y, 1 + 1e-12, facet, true) == Side::outside) y /= facet.dot(y);
    EXPECT_GT(oracle.gauge(y), data.robust_level);
    const Vector corner = (W.generators.transpose() * facet).array().sign();
    EXPECT_LE(oracle.gauge(y + W.center + W.generators * corner), 1 + 1e-11);
  }
}

}  // namespace
}  // namespace setcbf::internal
