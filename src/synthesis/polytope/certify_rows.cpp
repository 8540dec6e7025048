// A set with few vertices is decided at them. For others, a feedback may prove it and a search
// over its vertices may refute it, before a long list of vertices is tried.
#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "geometry/linear_program.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/polytope/one_step_program.hpp"
#include "synthesis/polytope/vertex_certificate.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kFewSimplices = 40'000;
constexpr Index kManySimplices = 300'000;
constexpr Index kMostListedStates = 16;
constexpr double kRowSearchWork = 4e9;

using RowsAnswer = Certified<Polytope>::Answer;

/// Kelley's cutting planes on the gain and offset: minimises the largest excess of any row of the
/// set, or of the input limits, over the vertices that earlier feedbacks were worst at.
class FeedbackSearch {
 public:
  FeedbackSearch(const Matrix& rows, const Plant& plant, double contraction)
      : n_(plant.states()),
        m_(plant.inputs()),
        unforced_(stack(rows * plant.A, plant.input_rows_under(Matrix::Zero(m_, n_)))),
        forced_(stack(rows * plant.B, plant.input_rows)),
        levels_(Vector::Ones(forced_.rows())),
        set_(rows),
        law_(Matrix::Zero(m_, n_ + 1)) {
    levels_.head(rows.rows()) = next_levels(rows, plant, contraction);
    master_.add_variables(law_.size(), -1e3, 1e3);
    excess_ = master_.add_variables(1, -1, kInfinity);
    master_.set_cost(excess_, 1);
  }

  /// [gain, offset], when one keeps the set.
  std::optional<Matrix> run(const Progress& progress) {
    constexpr int kRounds = 400;
    std::optional<Matrix> best;
    double least = kProofTolerance / 2;
    double floor = -1;
    for (int round = 0; round < kRounds && set_.work() + master_work_ < kRowSearchWork; ++round) {
      report(progress, "looking for a feedback", round / static_cast<double>(kRounds));
      const double excess = add_cuts(floor);
      if (excess < least) {
        least = excess;
        best = law_;
      }
      if (excess <= floor + 1e-12 || (best && least <= 0.99 * floor + 1e-11)) break;
      if (master_.solve() != LinearProgram::Outcome::optimal) break;
      floor = master_.objective();
      if (floor > 1e-9) break;
      law_ = master_.values(0, law_.size()).reshaped(m_, n_ + 1);
      master_work_ += 100 * cuts_ * static_cast<double>(law_.size());
    }
    return best;
  }

 private:
  /// Returns the largest excess under the present law.
  double add_cuts(double floor) {
    double worst = -kInfinity;
    const Matrix directions = unforced_ + forced_ * law_.leftCols(n_);
    Vector point = Vector::Ones(n_ + 1);
    for (Index i = 0; i < directions.rows(); ++i) {
      if (set_.maximize(directions.row(i), 1e12) != DenseProgram::Outcome::optimal)
        return kInfinity;
      const double excess = set_.value() + forced_.row(i).dot(law_.col(n_)) - levels_(i);
      worst = std::max(worst, excess);
      if (excess <= floor + 1e-12) continue;
      point.head(n_) = set_.point();
      const Matrix slope = forced_.row(i).transpose() * point.transpose();
      LinearProgram::Terms terms{{excess_, -1}};
      append(terms, 0, slope.reshaped());
      master_.add_row(terms, -kInfinity, levels_(i) - unforced_.row(i).dot(set_.point()));
      ++cuts_;
    }
    return worst;
  }

  Index n_, m_;
  Matrix unforced_, forced_;
  Vector levels_;
  DenseProgram set_;
  Matrix law_;
  LinearProgram master_;
  int excess_ = 0;
  double cuts_ = 0;
  double master_work_ = 0;
};

bool prove_by_feedback(Certified<Polytope>& result, const Plant& plant, double contraction,
                       const Progress& progress) {
  const Matrix& rows = result.set.rows;
  const std::optional<Matrix> law = FeedbackSearch(rows, plant, contraction).run(progress);
  if (!law) return false;
  std::optional<Polytope> set =
      with_feedback(rows, plant, law->leftCols(plant.states()), law->col(plant.states()));
  if (!set || !proves(check(*set, plant), contraction)) return false;
  result.set = std::move(*set);
  result.answer = RowsAnswer::proved;
  return true;
}

bool find_broken_limit(Certified<Polytope>& result, const Plant& plant) {
  DenseProgram set(result.set.rows);
  for (Index i = 0; i < plant.state_rows.rows(); ++i) {
    if (set.maximize(plant.state_rows.row(i)) != DenseProgram::Outcome::optimal) continue;
    if (set.value() <= 1 + kProofTolerance) continue;
    result = {RowsAnswer::breaks_limit, result.set, set.point(), set.value() - 1};
    return true;
  }
  return false;
}

/// Tries the vertices that drift furthest across each row, then random ones.
bool find_counterexample(Certified<Polytope>& result, const Plant& plant, double contraction) {
  const Matrix& rows = result.set.rows;
  DenseProgram set(rows);
  // Lower levels make every excess positive, so that each vertex points to a worse one.
  const Vector lowered = next_levels(rows, plant, contraction).array() - 2;
  OneStepProgram search(rows, lowered, plant);
  Random random(1);
  for (Index trial = 0; trial < rows.rows() + 1'000; ++trial) {
    if (set.work() + search.work() > kRowSearchWork) break;
    Vector direction = random.direction(plant.states());
    if (trial < rows.rows()) direction = 1e-6 * direction + (rows.row(trial) * plant.A).transpose();
    for (double last = 0; set.maximize(direction, 1e12) == DenseProgram::Outcome::optimal;) {
      const std::optional<OneStepProgram::Step> step = search.best(set.point());
      if (!step || step->excess <= last + 1e-9) break;
      if (step->excess - 2 > kProofTolerance) {
        result = {RowsAnswer::not_invariant, result.set, set.point(), step->excess - 2};
        return true;
      }
      last = step->excess;
      direction = step->normal;
    }
  }
  return false;
}

}  // namespace

Certified<Polytope> certify_rows(const Matrix& rows, const Plant& plant, double contraction,
                                 const Progress& progress) {
  Certified<Polytope> result;
  result.set.rows = rows;
  bool listed = false;
  const auto decide_at_vertices = [&](Index max_simplices) {
    if (listed || plant.states() > kMostListedStates) return false;
    const std::optional<ConvexHull> hull = convex_hull(rows, max_simplices);
    listed = hull.has_value();
    if (listed) result = certify_listed(rows, *hull, plant, contraction, progress);
    return result.answer != RowsAnswer::undecided;
  };
  if (decide_at_vertices(kFewSimplices) || find_broken_limit(result, plant) ||
      find_counterexample(result, plant, contraction) ||
      prove_by_feedback(result, plant, contraction, progress)) {
    return result;
  }
  decide_at_vertices(kManySimplices);
  return result;
}

}  // namespace setcbf::internal
