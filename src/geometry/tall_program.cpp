#include "geometry/tall_program.hpp"

#include <algorithm>

namespace setcbf::internal {
namespace {

constexpr Index kFewRows = 2'000;
/// Until the rows so far bound a program, this does.
constexpr double kFarBound = 1e7;

}  // namespace

TallProgram::TallProgram(Matrix rows, Vector bounds)
    : rows_(std::move(rows)), bounds_(std::move(bounds)), whole_(rows_.rows() <= kFewRows) {
  const double far = whole_ ? kInfinity : kFarBound;
  program_.add_variables(rows_.cols(), -far, far);
  if (whole_) program_.add_rows(rows_, 0, bounds_);
  for (Index i = 0; whole_ && i < rows_.rows(); ++i) added_.push_back(i);
}

LinearProgram::Outcome TallProgram::solve(std::string_view purpose) {
  for (;;) {
    const LinearProgram::Outcome outcome = program_.decide(purpose);
    if (whole_ || outcome != LinearProgram::Outcome::optimal) return outcome;
    const Vector x = point();
    const double size = x.lpNorm<Eigen::Infinity>();
    Vector excess = rows_ * x - bounds_;
    for (const Index row : added_) excess(row) = 0;
    Index worst = 0;
    if (excess.maxCoeff(&worst) <= 1e-11 * (1 + size))
      return size < kFarBound / 2 ? outcome : LinearProgram::Outcome::unbounded;
    program_.add_rows(rows_.row(worst), 0, bounds_.segment(worst, 1));
    added_.push_back(worst);
  }
}

bool TallProgram::is_feasible(std::string_view purpose) {
  program_.set_costs(0, Vector::Zero(rows_.cols()));
  return solve(purpose) != LinearProgram::Outcome::infeasible;
}

bool TallProgram::maximize(const Vector& cost, std::string_view purpose) {
  program_.set_costs(0, -cost);
  const LinearProgram::Outcome outcome = solve(purpose);
  // A point may lie far out along a direction that the cost does not see.
  if (!whole_ && outcome == LinearProgram::Outcome::unbounded)
    return cost.dot(point()) < 1e-2 * kFarBound;
  return outcome == LinearProgram::Outcome::optimal;
}

Vector TallProgram::point() const {
  return program_.values(0, rows_.cols());
}

Vector TallProgram::multipliers() const {
  const Vector duals = program_.duals(0, static_cast<Index>(added_.size()));
  Vector all = Vector::Zero(rows_.rows());
  for (Index k = 0; k < duals.size(); ++k) all(added_[k]) = std::abs(duals(k));
  return all;
}

}  // namespace setcbf::internal
