#include "explicit/parametric.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <set>
#include <utility>

#include "base/linalg.hpp"
#include "geometry/dense_program.hpp"
#include "geometry/polyhedron.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

using ActiveSet = std::vector<int>;

/// A region whose largest ball is smaller than this has no interior.
constexpr double kFlatRadius = 1e-10;
/// A plane this near to a point touches it.
constexpr double kTouching = 1e-9;
/// Unit rows are dependent when one is this near to the span of the others.
constexpr double kInputDependent = 1e-9;
/// Regions without an interior may outnumber the others by this much before the walk gives up.
constexpr Index kVisitsPerRegion = 50;
/// Longer than any edge of a linear program.
constexpr double kLongStep = 1e9;

ActiveSet exchanged(ActiveSet set, int added, int dropped) {
  set.erase(std::remove(set.begin(), set.end(), dropped), set.end());
  if (added >= 0) set.insert(std::lower_bound(set.begin(), set.end(), added), added);
  return set;
}

bool holds_row(const ActiveSet& set, int row) {
  return std::binary_search(set.begin(), set.end(), row);
}

/// The minimum with one active set, for all theta.
struct AffinePiece {
  ActiveSet active;
  Matrix inverse;  // the pseudo-inverse of the active rows
  Matrix gain;
  Matrix planes;  // for each row: its violation, or minus its multiplier if active; may be zero
};

/// The walk, in variables where the Hessian is the identity and the rows have length 1.
class RegionWalk {
 public:
  explicit RegionWalk(const ParametricProgram& program)
      : quadratic_(program.hessian.size() > 0),
        back_(Matrix::Identity(program.rows.cols(), program.rows.cols())),
        domain_(program.domain.rowwise().normalized()) {
    if (quadratic_) {
      // No test of rank: inputs in very different units make the diagonal uneven, not singular.
      const std::optional<Matrix> root = cholesky(program.hessian);
      if (!root) throw Refusal("The weights are too near to singular for an explicit law.");
      root->transpose().triangularView<Eigen::Upper>().solveInPlace(back_);
    }
    rows_ = program.rows * back_;
    const Vector norms = rows_.rowwise().norm();
    const Vector scale = (norms.array() > 0).select(norms.cwiseInverse(), 1.0);
    rows_ = scale.asDiagonal() * rows_;
    bounds_ = scale.asDiagonal() * program.bounds;
    pull_ = -back_.transpose() * program.linear;
  }

  std::optional<std::vector<CriticalRegion>> run(Index max_regions, const Progress& progress) {
    seed();
    for (Index visits = 1; !waiting_.empty(); ++visits) {
      const auto count = static_cast<Index>(regions_.size());
      if (count > max_regions || visits > kVisitsPerRegion * (max_regions + 100))
        return std::nullopt;
      report(progress, "exploring regions",
             static_cast<double>(visits) / static_cast<double>(seen_.size() + 1));
      const ActiveSet active = std::move(waiting_.front());
      waiting_.pop_front();
      if (!quadratic_ && static_cast<Index>(active.size()) < rows_.cols()) continue;
      if (const std::optional<AffinePiece> piece = solve_on(active)) visit(*piece);
    }
    if (static_cast<Index>(regions_.size()) > max_regions) return std::nullopt;
    return std::move(regions_);
  }

 private:
  Index parameters() const { return bounds_.cols() - 1; }

  void offer(const ActiveSet& active) {
    if (seen_.insert(active).second) waiting_.push_back(active);
  }

  /// The centre of the largest ball, of radius at most 1, in planes * [x; 1] <= 0. Its radius, the
  /// last entry, is negative when there is no such x.
  static std::optional<Vector> deepest_point(Matrix planes) {
    const Index last = planes.cols() - 1;
    const Vector bounds = -planes.col(last);
    planes.col(last) = (planes.rowwise().squaredNorm().array() > 0).cast<double>();
    DenseProgram program(planes, bounds);
    const DenseProgram::Outcome outcome = program.maximize(Vector::Unit(last + 1, last), 0.25);
    if (outcome != DenseProgram::Outcome::optimal && outcome != DenseProgram::Outcome::capped) {
      return std::nullopt;
    }
    return program.point();
  }

  /// Starts from the active set at a parameter for which the rows leave room.
  void seed() {
    const Index d = rows_.cols();
    Matrix joint = Matrix::Zero(rows_.rows() + domain_.rows(), d + bounds_.cols());
    joint.topLeftCorner(rows_.rows(), d) = rows_;
    joint.topRightCorner(rows_.rows(), bounds_.cols()) = -bounds_;
    joint.bottomRightCorner(domain_.rows(), bounds_.cols()) = domain_;
    const std::optional<Vector> point = deepest_point(joint);
    if (!point || point->tail(1)(0) < -kTouching) return;
    Vector theta = point->tail(bounds_.cols());
    theta(parameters()) = 1;
    offer(descend(point->head(d), theta));
  }

  /// Towards the minimum on the active rows. A linear program has none short of a vertex.
  Vector step_from(const AffinePiece& piece, const Vector& z, const Vector& theta) const {
    if (quadratic_ || static_cast<Index>(piece.active.size()) == z.size())
      return piece.gain * theta - z;
    const Matrix along = null_space(select_rows(rows_, piece.active));
    return kLongStep * (along * (along.transpose() * pull_ * theta)).normalized();
  }

  /// The primal active-set method, from a feasible z.
  ActiveSet descend(Vector z, const Vector& theta) const {
    ActiveSet active;
    for (Index step = 0; step < 100 + 10 * rows_.rows(); ++step) {
      const std::optional<AffinePiece> piece = solve_on(active);
      if (!piece) break;
      const Vector move = step_from(*piece, z, theta);
      const Vector rate = rows_ * move;
      const Vector room = bounds_ * theta - rows_ * z;
      double length = 1;
      int blocking = -1;
      for (int row = 0; row < rows_.rows(); ++row) {
        if (rate(row) <= kInputDependent * (1 + move.norm()) || room(row) >= length * rate(row) ||
            holds_row(active, row))
          continue;
        length = std::max(0.0, room(row) / rate(row));
        blocking = row;
      }
      z += length * move;
      const auto released = std::find_if(active.begin(), active.end(), [&](int row) {
        return piece->planes.row(row).dot(theta) > 0;
      });
      if (blocking < 0 && released == active.end()) break;
      active = exchanged(active, blocking, blocking < 0 ? *released : -1);
    }
    return active;
  }

  /// Nothing when the rows are dependent.
  std::optional<AffinePiece> solve_on(const ActiveSet& active) const {
    const auto count = static_cast<Index>(active.size());
    const Matrix held = select_rows(rows_, active);
    if (rank(held, kInputDependent / 2) < count) return std::nullopt;
    AffinePiece piece{active, least_squares(held, Matrix::Identity(count, count)), {}, {}};
    piece.gain = piece.inverse * select_rows(bounds_, active);
    const Matrix gap = quadratic_ ? Matrix(pull_ - piece.gain) : pull_;
    if (count < rows_.cols()) piece.gain += pull_ - piece.inverse * (held * pull_);

    piece.planes = rows_ * piece.gain - bounds_;
    Vector noise = 1e-13 * (bounds_.rowwise().norm().array() + piece.gain.norm());
    for (Index k = 0; k < count; ++k) {
      piece.planes.row(active[k]) = -piece.inverse.col(k).transpose() * gap;
      noise(active[k]) = 1e-14 * piece.inverse.col(k).norm() * gap.norm();
    }
    const Vector norms = piece.planes.rowwise().norm();
    const Vector scale = (norms.array() > noise.array()).select(norms.cwiseInverse(), 0.0);
    piece.planes = scale.asDiagonal() * piece.planes;
    return piece;
  }

  /// Offers the active sets on the other side of a row's plane.
  void cross(const AffinePiece& piece, int row) {
    if (holds_row(piece.active, row)) {
      offer(exchanged(piece.active, -1, row));
      return;
    }
    const Vector normal = rows_.row(row);
    const Vector expansion = piece.inverse.transpose() * normal;
    const Vector rest = normal - select_rows(rows_, piece.active).transpose() * expansion;
    if (expansion.size() < rows_.cols() && rest.norm() > kInputDependent) {
      offer(exchanged(piece.active, row, -1));
      return;
    }
    for (Index k = 0; k < expansion.size(); ++k) {
      if (expansion(k) > 0) offer(exchanged(piece.active, row, piece.active[k]));
    }
  }

  void visit(const AffinePiece& piece) {
    const Matrix planes = stack(piece.planes, domain_);
    std::optional<Vector> center = deepest_point(planes);
    if (!center) return;
    const double radius = std::exchange((*center)(parameters()), 1);
    if (radius < -kTouching || violates_constant(planes)) return;
    const Vector depths = -planes * *center;
    if (radius <= kFlatRadius) {
      for (int row = 0; row < rows_.rows(); ++row) {
        if (depths(row) <= 2 * kTouching) cross(piece, row);
      }
      return;
    }
    std::vector<int> facets = facets_of(planes, depths, *center);
    facets.erase(std::lower_bound(facets.begin(), facets.end(), rows_.rows()), facets.end());
    CriticalRegion region{
        piece.active, {}, back_ * piece.gain, select_rows(planes, facets), *center};
    for (const int facet : facets) {
      if (!holds_row(piece.active, facet)) region.borders.push_back(facet);
      const Vector alignment = piece.planes * planes.row(facet).transpose();
      for (int row = 0; row < rows_.rows(); ++row) {
        if (alignment(row) > 1 - 1e-14) cross(piece, row);
      }
    }
    regions_.push_back(std::move(region));
  }

  /// A plane without parameters, such as a linear program's multiplier, gets no benefit of doubt.
  bool violates_constant(const Matrix& planes) const {
    return (planes.col(parameters()).array() == 1).any();
  }

  /// Clarkson's method, as in `irredundant`, but on unit planes, which stay well scaled in a thin
  /// region.
  std::vector<int> facets_of(const Matrix& planes, const Vector& depths,
                             const Vector& center) const {
    const Matrix normals = planes.leftCols(parameters());
    DenseProgram program(Matrix(0, parameters()));
    const auto cuts = [&](int row) {
      const double level = depths(row);
      return program.maximize(normals.row(row), level + 1) != DenseProgram::Outcome::optimal ||
             program.value() > level + 1e-12 * (1 + center.norm());
    };
    std::vector<int> kept;
    for (int row = 0; row < planes.rows(); ++row) {
      if (normals.row(row).norm() < 1e-13) continue;
      for (int first = -1;
           first != row && std::count(kept.begin(), kept.end(), row) == 0 && cuts(row);) {
        Vector ratios = (normals * program.point()).cwiseQuotient(depths.cwiseMax(kFlatRadius));
        for (const int known : kept) ratios(known) = -kInfinity;
        ratios.maxCoeff(&first);
        kept.push_back(first);
        program.add_row(normals.row(first), depths(first));
      }
    }
    std::vector<int> facets;
    for (Index k = 0; k < program.size(); ++k) {
      program.set_bound(k, kInfinity);
      if (!cuts(kept[k])) continue;
      program.set_bound(k, depths(kept[k]));
      facets.push_back(kept[k]);
    }
    std::sort(facets.begin(), facets.end());
    return facets;
  }

  bool quadratic_;
  Matrix back_;  // to the program's variables
  Matrix domain_, rows_, bounds_;
  Matrix pull_;  // the unconstrained minimum, or the direction of descent
  std::set<ActiveSet> seen_;
  std::deque<ActiveSet> waiting_;
  std::vector<CriticalRegion> regions_;
};

}  // namespace

std::optional<std::vector<CriticalRegion>> solve_parametric(const ParametricProgram& program,
                                                            Index max_regions,
                                                            const Progress& progress) {
  return RegionWalk(program).run(max_regions, progress);
}

}  // namespace setcbf::internal
