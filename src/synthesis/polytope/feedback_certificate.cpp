// The maximal output admissible set of a linear feedback (Gilbert and Tan, 1991; with a
// disturbance, Kolmanovsky and Gilbert, 1998), and its certificate by Farkas multipliers. Each row
// costs one linear program.
#include <cmath>

#include "base/linalg.hpp"
#include "geometry/dense_program.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/polytope/one_step_program.hpp"
#include "synthesis/polytope/polytopes.hpp"
#include "synthesis/polytope/vertex_certificate.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

/// Gilbert and Tan's recursion, one row at a time: the preimage of each row is added unless the
/// rows so far imply it.
class PreimageClosure {
 public:
  PreimageClosure(const Plant& plant, const Matrix& gain, double contraction)
      : plant_(plant),
        loop_(plant.A + plant.B * gain),
        contraction_(contraction),
        program_(Matrix(0, plant.states())) {}

  /// False when the origin does not stay inside, or the rows pass `limit`.
  bool close(const Matrix& seeds, Index limit, const Progress& progress) {
    for (Index i = 0; i < seeds.rows(); ++i) add_unless_implied(seeds.row(i));
    for (; done_ < program_.size(); ++done_) {
      if (program_.size() > limit) return false;
      if (done_ % 256 == 255) {
        report(progress, "invariant set under feedback",
               static_cast<double>(done_) / static_cast<double>(limit));
      }
      const Vector row = program_.row(done_);
      const double level = next_levels(row.transpose(), plant_, contraction_)(0);
      const Vector preimage = loop_.transpose() * row;
      if (level < -1e-12 || preimage.norm() > kMostLipschitz * std::max(level, 1e-12)) return false;
      if (level > 0) add_unless_implied(preimage / level);
    }
    return true;
  }

  Matrix rows() const { return program_.rows(); }

 private:
  static constexpr double kMostLipschitz = 1e7;

  void add_unless_implied(const Vector& row) {
    const bool implied = program_.maximize(row, 1.001) == DenseProgram::Outcome::optimal &&
                         program_.value() <= 1 + 1e-12;
    if (!implied) program_.add_row(row);
  }

  const Plant& plant_;
  Matrix loop_;
  double contraction_;
  DenseProgram program_;
  Index done_ = 0;
};

/// Rows at the generous limit for the sides on which the set goes far beyond it.
Matrix generous_rows(const Matrix& rows) {
  const Matrix axes = signed_axes(rows.cols());
  const Vector extent = support(rows, axes);
  std::vector<int> sides;
  for (int side = 0; side < extent.size(); ++side) {
    if (extent(side) > 10 * kOpenSideLimit) sides.push_back(side);
  }
  return select_rows(axes, sides) / kOpenSideLimit;
}

}  // namespace

std::optional<Polytope> with_feedback(const Matrix& rows, const Plant& plant, const Matrix& gain,
                                      const Vector& offset) {
  auto axes = least_weights(rows, signed_axes(plant.states()));
  auto next = least_weights(rows, rows * (plant.A + plant.B * gain));
  auto states = least_weights(rows, plant.state_rows);
  auto inputs = least_weights(rows, plant.input_rows_under(gain));
  if (!axes || !next || !states || !inputs) return std::nullopt;
  Polytope set;
  set.rows = rows;
  set.by_feedback = {gain,
                     offset.size() == 0 ? Vector::Zero(plant.inputs()) : offset,
                     std::move(*axes),
                     std::move(*next),
                     std::move(*states),
                     std::move(*inputs)};
  set.eroded_point = find_eroded_point(rows, plant);
  return set;
}

std::optional<Polytope> invariant_under_gain(const Plant& plant, const Matrix& gain,
                                             double contraction, Index max_facets,
                                             const Progress& progress) {
  const Matrix limits = stack(plant.state_rows, plant.input_rows_under(gain));
  // Later rows make some earlier ones redundant.
  const Index limit = 2 * max_facets + limits.rows();
  PreimageClosure closure(plant, gain, contraction);
  if (!closure.close(limits, limit, progress) ||
      !closure.close(generous_rows(closure.rows()), limit, progress)) {
    return std::nullopt;
  }
  const Matrix rows = without_redundant(closure.rows());
  if (rows.rows() > max_facets) return std::nullopt;
  std::optional<Polytope> set = with_feedback(rows, plant, gain);
  if (!set || !proves(check(*set, plant), contraction)) return std::nullopt;
  return set;
}

}  // namespace setcbf::internal
