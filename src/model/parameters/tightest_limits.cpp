#include "model/parameters/tightest_limits.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "model/checks.hpp"
#include "model/parameters/parameters.hpp"

namespace setcbf::internal {
namespace {

bool has_last_word(const std::string& key, const std::string& word) {
  return key.substr(key.rfind('.') + 1) == word;
}

Matrix output_matrix(const System& system) {
  return beside(system.C, system.D.size() > 0
                              ? system.D
                              : Matrix(Matrix::Zero(system.C.rows(), system.B.cols())));
}

/// A coefficient of 0 adds nothing, even where the size is infinite.
Vector most_added(const Matrix& coefficients, const Vector& sizes) {
  Vector sums = Vector::Zero(coefficients.rows());
  for (Index j = 0; j < coefficients.cols(); ++j) {
    for (Index i = 0; i < sums.size(); ++i)
      sums(i) += coefficients(i, j) == 0 ? 0 : std::abs(coefficients(i, j)) * sizes(j);
  }
  return (1 + 1e-12) * sums;
}

/// The problem with these values in the places of its expressions, and 0 in its other normals.
Problem only_expressions(const Problem& problem, const Vector& values) {
  Problem copy = problem;
  Constraints& limits = copy.constraints;
  for (Matrix* matrix : {&copy.system.C, &copy.system.D, &limits.state.H, &limits.input.H})
    matrix->setZero();
  if (limits.input_rate) limits.input_rate->H.setZero();
  if (limits.output) limits.output->H.setZero();
  for (Index e = 0; e < values.size(); ++e) entry_of(copy, problem.expressions[e]) = values(e);
  return copy;
}

void draw_in_rows(const Matrix& changes, const Vector& sizes, Region& region) {
  if (changes.size() > 0) region.h -= most_added(changes, sizes);
}

void draw_in_outputs(const System& system, const Vector& errors, Region& region) {
  if (errors.isZero(0)) return;
  for (const double side : {-1.0, 1.0}) {
    Vector& bounds = side < 0 ? region.lower : region.upper;
    if (bounds.size() == 1) bounds = Vector::Constant(errors.size(), bounds(0));
    for (Index i = 0; i < bounds.size(); ++i)
      bounds(i) -= std::isinf(bounds(i)) ? 0 : side * errors(i);
  }
  draw_in_rows(region.H, errors, region);
  const std::vector<std::string> names = names_or_default(system.outputs, errors.size(), "y");
  const auto error_of = [&](const std::string& name) {
    return errors(std::find(names.begin(), names.end(), name) - names.begin());
  };
  for (Disc& disc : region.discs) {
    disc.radius -= std::hypot(error_of(disc.first), error_of(disc.second)) /
                   std::cos(std::acos(-1.0) / disc.sides);
  }
}

}  // namespace

Problem with_tightest_bounds(const Problem& problem, const Vector& low, const Vector& high) {
  Problem plain = problem;
  for (Index e = 0; e < low.size(); ++e) {
    const Expression& expression = problem.expressions[e];
    if (expression.key.rfind("constraints.", 0) != 0 || has_last_word(expression.key, "H"))
      continue;
    entry_of(plain, expression) = has_last_word(expression.key, "lower") ? high(e) : low(e);
  }
  plain.parameters.clear();
  plain.expressions.clear();
  plain.simulation.parameters.clear();
  return plain;
}

bool input_limits_vary(const Problem& problem) {
  return std::any_of(problem.expressions.begin(), problem.expressions.end(), [](const auto& one) {
    return one.key.rfind("constraints.input.", 0) == 0 ||
           one.key.rfind("constraints.output.", 0) == 0 || one.key == "system.D";
  });
}

std::vector<bool> varying_normals(const Problem& problem) {
  const Index n = problem.system.A.rows();
  const Index m = problem.system.B.cols();
  const Problem marks =
      only_expressions(problem, Vector::Ones(static_cast<Index>(problem.expressions.size())));
  Vector used = Vector::Zero(n + m);
  const auto add = [&](const Matrix& rows, Index first) {
    if (rows.size() > 0) used.segment(first, rows.cols()) += rows.colwise().sum().transpose();
  };
  const Constraints& limits = marks.constraints;
  add(limits.state.H, 0);
  add(limits.input.H, n);
  if (limits.input_rate) add(limits.input_rate->H, n);
  if (limits.output) {
    add(output_matrix(marks.system), 0);
    if (limits.output->H.size() > 0)
      add(limits.output->H * Matrix(output_matrix(problem.system).cwiseAbs()), 0);
  }
  std::vector<bool> result;
  for (const double use : used) result.push_back(use > 0);
  return result;
}

void allow_for_normals(const Problem& problem, const Vector& low, const Vector& high,
                       const Vector& sizes, Problem& plain) {
  const Index n = problem.system.A.rows();
  const Index m = problem.system.B.cols();
  Vector spread(low.size());
  for (Index e = 0; e < low.size(); ++e) {
    const double middle = entry_of(plain, problem.expressions[e]);
    spread(e) = std::max(high(e) - middle, middle - low(e));
  }
  const Problem changes = only_expressions(problem, spread);
  Constraints& limits = plain.constraints;
  draw_in_rows(changes.constraints.state.H, sizes.head(n), limits.state);
  draw_in_rows(changes.constraints.input.H, sizes.tail(m), limits.input);
  if (limits.input_rate) {
    Vector steps = 2 * sizes.tail(m);
    const Region& rate = *limits.input_rate;
    for (Index j = 0; j < m && rate.lower.size() > 0 && rate.upper.size() > 0; ++j) {
      steps(j) = std::min(steps(j), std::max(-rate.lower(j % rate.lower.size()),
                                             rate.upper(j % rate.upper.size())));
    }
    draw_in_rows(changes.constraints.input_rate->H, steps, *limits.input_rate);
  }
  if (!limits.output) return;
  const Vector errors = most_added(output_matrix(changes.system), sizes);
  draw_in_rows(changes.constraints.output->H,
               most_added(output_matrix(problem.system), sizes) + errors, *limits.output);
  draw_in_outputs(problem.system, errors, *limits.output);
}

}  // namespace setcbf::internal
