#include "synthesis/polytope/vertex_certificate.hpp"

#include <algorithm>
#include <numeric>

#include "base/linalg.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/polytope/one_step_program.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

using PolytopeAnswer = Certified<Polytope>::Answer;

/// Finds the input of least next gauge that also keeps every disturbed next state in the set. It
/// does so for a larger disturbance as long as every vertex allows that.
class ContractionSearch {
 public:
  ContractionSearch(const Matrix& rows, const Plant& plant)
      : unforced_(rows * plant.A),
        coupling_(plant.coupling),
        w_support_(spared(plant.disturbance.support(rows))),
        cost_(-Vector::Unit(plant.inputs() + 1, plant.inputs())),
        program_(program_rows(rows, plant)),
        robust_(!plant.disturbance.empty()) {}

  std::optional<Vector> input(const Vector& state, double contraction) {
    const Index count = w_support_.size();
    program_.bounds().head(count).noalias() = -(unforced_ * state);
    if (coupling_.size() > 0)
      program_.bounds().segment(count, coupling_.rows()) = 1 - (coupling_ * state).array();
    for (;; slack_ = slack_ > kLeastSlack ? slack_ / 2 : 0) {
      if (robust_) {
        program_.bounds().tail(count) =
            program_.bounds().head(count).array() + 1 - (1 + slack_) * w_support_.array();
      }
      if (program_.maximize(cost_, 2) == DenseProgram::Outcome::optimal &&
          -program_.value() <= contraction + kProofTolerance / 2) {
        return Vector(program_.point().head(cost_.size() - 1));
      }
      if (!robust_ || slack_ == 0) return std::nullopt;
    }
  }

 private:
  static constexpr double kLeastSlack = 1e-9;

  /// A row that the disturbance cannot move may be met to rounding only, and must not use up the
  /// slack.
  static Vector spared(const Vector& w_support) {
    return (w_support.array() > kProofTolerance / 100).select(w_support, -kProofTolerance / 4);
  }

  static Matrix program_rows(const Matrix& rows, const Plant& plant) {
    Matrix nominal = step_rows(rows, plant);
    if (plant.disturbance.empty()) return nominal;
    Matrix robust = nominal.topRows(rows.rows());
    robust.col(plant.inputs()).setZero();
    return stack(nominal, robust);
  }

  Matrix unforced_, coupling_;
  Vector w_support_, cost_;
  DenseProgram program_;
  bool robust_;
  double slack_ = 1e-4;
};

/// Notes the vertex as the witness if it fails by more than the last one.
void note_failure(Certified<Polytope>& result, PolytopeAnswer answer, const Vector& vertex,
                  double excess) {
  if (excess <= std::max(result.excess, kProofTolerance)) return;
  result.answer = answer;
  result.witness = vertex;
  result.excess = excess;
}

Certified<Polytope> certify_cover(const Matrix& rows, VertexCertificate certificate,
                                  const Plant& plant, double contraction,
                                  const Progress& progress) {
  Certified<Polytope> result;
  result.set.rows = rows;
  const Matrix& vertices = certificate.vertices;
  for (Index i = 0; i < plant.state_rows.rows(); ++i) {
    Index furthest = 0;
    const Vector heights = vertices * plant.state_rows.row(i).transpose();
    const double use = heights.maxCoeff(&furthest);
    note_failure(result, PolytopeAnswer::breaks_limit, vertices.row(furthest), use - 1);
  }
  if (result.answer != PolytopeAnswer::undecided) return result;

  ContractionSearch tightest(rows, plant);
  OneStepProgram fallback(rows, next_levels(rows, plant, contraction), plant);
  certificate.inputs = Matrix::Zero(vertices.rows(), plant.inputs());
  for (Index j = 0; j < vertices.rows(); ++j) {
    if (j % 1024 == 1023) {
      report(progress, "proving the set",
             static_cast<double>(j) / static_cast<double>(vertices.rows()));
    }
    if (const std::optional<Vector> input = tightest.input(vertices.row(j), contraction)) {
      certificate.inputs.row(j) = *input;
    } else if (const std::optional<OneStepProgram::Step> step = fallback.best(vertices.row(j))) {
      certificate.inputs.row(j) = step->input;
      note_failure(result, PolytopeAnswer::not_invariant, vertices.row(j), step->excess);
    }
  }
  if (result.answer != PolytopeAnswer::undecided) return result;

  result.set.by_vertices = std::move(certificate);
  result.set.eroded_point = find_eroded_point(rows, plant);
  if (proves(check(result.set, plant), contraction)) {
    result.answer = PolytopeAnswer::proved;
  } else {
    result.set.by_vertices.reset();
  }
  return result;
}

}  // namespace

ConvexHull compact(ConvexHull hull) {
  for (Index k = 0; k < hull.simplices.size(); ++k) {
    const auto place =
        std::lower_bound(hull.corners.begin(), hull.corners.end(), hull.simplices(k));
    hull.simplices(k) = static_cast<int>(place - hull.corners.begin());
  }
  std::iota(hull.corners.begin(), hull.corners.end(), 0);
  return hull;
}

Vector find_eroded_point(const Matrix& rows, const Plant& plant) {
  if (plant.disturbance.empty()) return {};
  const Vector room = 1 - plant.disturbance.support(rows).array();
  DenseProgram program(rows, room);
  Vector point;
  double gauge = 0;
  for (Index i = 0; i < rows.rows(); ++i) {
    if (room(i) <= gauge) continue;
    if (program.maximize(rows.row(i)) != DenseProgram::Outcome::optimal) continue;
    if (program.value() <= gauge) continue;
    gauge = program.value();
    point = program.point();
  }
  return point;
}

Certified<Polytope> certify_listed(const Matrix& rows, const ConvexHull& hull, const Plant& plant,
                                   double contraction, const Progress& progress) {
  return certify_cover(rows, {hull.planes, {}, {true, hull.simplices, hull.owners}}, plant,
                       contraction, progress);
}

std::optional<Certified<Polytope>> certify_points(const Matrix& points, const Plant& plant,
                                                  double contraction, Index max_facets) {
  // A facet with many vertices is cut into many simplices.
  std::optional<ConvexHull> hull = convex_hull(points, 4 * max_facets);
  if (!hull || hull->planes.rows() > max_facets) return std::nullopt;
  const Matrix vertices = select_rows(points, hull->corners);
  hull = compact(std::move(*hull));
  return certify_cover(hull->planes, {vertices, {}, {false, hull->simplices, hull->owners}}, plant,
                       contraction, {});
}

}  // namespace setcbf::internal
