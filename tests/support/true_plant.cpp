#include "support/true_plant.hpp"

#include <algorithm>
#include <cmath>

namespace setcbf::test {
namespace {

using Eigen::Index;
using LongMatrix = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;

/// exp(M) - I by Taylor's series in extended precision. Leaving I out of the squaring keeps the
/// small entries of a badly scaled matrix.
template <class Numbers>
Numbers exponential_less_identity(Numbers M, int terms) {
  int halvings = 0;
  for (; M.cwiseAbs().rowwise().sum().maxCoeff() > 0.25L; ++halvings) M /= 2;
  Numbers sum = M;
  Numbers term = M;
  for (int k = 2; k < terms; ++k) {
    term = (term.lazyProduct(M) / k).eval();
    sum += term;
  }
  for (; halvings > 0; --halvings) sum = (2 * sum + sum.lazyProduct(sum)).eval();
  return sum;
}

constexpr int kCoursePoints = 50;

Matrix transition_of(const Matrix& rates, long double time) {
  LongMatrix sampled = exponential_less_identity<LongMatrix>(rates.cast<long double>() * time, 30);
  sampled.diagonal().array() += 1;
  return sampled.cast<double>();
}

/// In double, for a plant that changes at every sample.
Matrix quick_transition_of(const Matrix& rates, double time) {
  return exponential_less_identity<Matrix>(rates * time, 13) +
         Matrix::Identity(rates.rows(), rates.rows());
}

/// On [x; u; 1; w], with q disturbances.
Matrix joint_rates(const System& system, Index q) {
  const Index n = system.A.rows();
  const Index m = system.B.cols();
  Matrix joint = Matrix::Zero(n + m + 1 + q, n + m + 1 + q);
  joint.topLeftCorner(n, n) = system.A;
  joint.block(0, n, n, m) = system.B;
  if (system.offset.size() > 0) joint.col(n + m).head(n) = system.offset;
  if (q > 0)
    joint.topRightCorner(n, q) = system.E.size() > 0 ? system.E : Matrix(Matrix::Identity(n, n));
  return joint;
}

double entry_of(const Vector& side, Index i, double open) {
  return side.size() == 0 ? open : side(side.size() == 1 ? 0 : i);
}

}  // namespace

bool TruePlant::Rows::hold(const Vector& value) const {
  for (Index i = 0; i < h.size(); ++i) {
    if (!(H.row(i).dot(value) <= h(i))) return false;
  }
  return value.allFinite();
}

TruePlant::Rows TruePlant::rows_of(const Region& region, std::vector<std::string> names, Index size,
                                   char letter) {
  Rows rows{Matrix(0, size), {}};
  const auto add = [&](const Vector& normal, double bound) {
    rows.H.conservativeResize(rows.H.rows() + 1, size);
    rows.h.conservativeResize(rows.H.rows());
    rows.H.bottomRows(1) = normal.transpose();
    rows.h(rows.h.size() - 1) = bound;
  };
  for (Index i = 0; i < size; ++i) {
    add(Vector::Unit(size, i), entry_of(region.upper, i, INFINITY));
    add(-Vector::Unit(size, i), -entry_of(region.lower, i, -INFINITY));
    if (static_cast<Index>(names.size()) == i) names.push_back(letter + std::to_string(i + 1));
  }
  for (Index i = 0; i < region.h.size(); ++i) add(region.H.row(i), region.h(i));
  const auto axis = [&](const std::string& name) {
    return Vector::Unit(size, std::find(names.begin(), names.end(), name) - names.begin());
  };
  for (const Disc& disc : region.discs) {
    const double half = M_PI / disc.sides;
    for (int k = 0; k < disc.sides; ++k) {
      const double angle = (2 * k + 1) * half;
      add(std::cos(angle) * axis(disc.first) + std::sin(angle) * axis(disc.second),
          disc.radius * std::cos(half));
    }
  }
  return rows;
}

TruePlant::TruePlant(const Problem& problem)
    : delay_(problem.system.input_delay),
      remembers_(delay_ > 0 || problem.constraints.input_rate.has_value()) {
  const System& system = problem.system;
  const Index n = system.A.rows();
  const Index q = !problem.disturbance ? 0 : system.E.size() > 0 ? system.E.cols() : n;
  Matrix joint = joint_rates(system, q);
  const long double dt = system.dt.value_or(0);
  if (problem.constraints.between_samples)
    parts_.emplace_back(transition_of(joint, dt / kCoursePoints).topRows(n));
  if (system.time == Time::continuous) joint = transition_of(joint, dt);

  const Region box = problem.disturbance.value_or(Region{});
  w_corners_ = Matrix::Zero(q, Index{1} << q);
  bool has_zero = true;
  for (Index j = 0; j < q; ++j) {
    const double ends[2] = {entry_of(box.lower, j, 0), entry_of(box.upper, j, 0)};
    has_zero = has_zero && ends[0] <= 0 && ends[1] >= 0;
    for (Index k = 0; k < w_corners_.cols(); ++k) w_corners_(j, k) = ends[(k >> j) % 2];
  }
  w_centre_ = (has_zero ? 0 : 1) * w_corners_.rowwise().mean();
  const Region errors = problem.measurement_error.value_or(Region{});
  peaks_ = lowest_error_ = highest_error_ = Vector::Zero(n);
  for (Index i = 0; i < n; ++i) {
    lowest_error_(i) = entry_of(errors.lower, i, 0);
    highest_error_(i) = entry_of(errors.upper, i, 0);
  }
  take_transition(joint);
  take_limits(problem);
}

void TruePlant::take_transition(const Matrix& joint) {
  const Index n = peaks_.size();
  const Index q = w_corners_.rows();
  const Index m = joint.cols() - n - 1 - q;
  A_ = joint.topLeftCorner(n, n);
  B_ = joint.block(0, n, n, m);
  offset_ = joint.col(n + m).head(n);
  corners_ = joint.topRightCorner(n, q).lazyProduct(w_corners_);
  centre_ = joint.topRightCorner(n, q).lazyProduct(w_centre_);
}

void TruePlant::vary(const Problem& start, const std::vector<System>& parts) {
  take_limits(start);
  const Index q = w_corners_.rows();
  Matrix joint = joint_rates(start.system, q);
  if (start.system.time == Time::continuous) joint.setIdentity();
  parts_.clear();
  for (std::size_t k = 0; k < parts.size() && start.system.time == Time::continuous; ++k) {
    const Matrix rates = joint_rates(parts[k], q);
    const double dt = start.system.dt.value_or(0);
    joint = quick_transition_of(rates, dt / static_cast<double>(parts.size()))
                .lazyProduct(joint)
                .eval();
    if (start.constraints.between_samples)
      parts_.emplace_back(quick_transition_of(rates, dt / kCoursePoints).topRows(peaks_.size()));
  }
  take_transition(joint);
}

void TruePlant::limit_next_state(const Problem& end) {
  next_limits_ = rows_of(end.constraints.state, end.system.states, peaks_.size(), 'x');
}

void TruePlant::take_limits(const Problem& problem) {
  const System& system = problem.system;
  const Index n = system.A.rows();
  const Index m = system.B.cols();
  next_limits_ = state_limits_ = rows_of(problem.constraints.state, system.states, n, 'x');
  input_limits_ = rows_of(problem.constraints.input, system.inputs, m, 'u');
  rate_limits_ = rows_of(problem.constraints.input_rate.value_or(Region{}), system.inputs, m, 'u');
  C_ = system.C.size() > 0 ? system.C : Matrix(0, n);
  D_ = system.D.size() > 0 ? system.D : Matrix(Matrix::Zero(C_.rows(), m));
  output_limits_ =
      rows_of(problem.constraints.output.value_or(Region{}), system.outputs, C_.rows(), 'y');
}

void TruePlant::start(const Vector& x, const Vector& rest) {
  x_ = next_ = x;
  last_ = change_ = rest;
  pending_.assign(remembers_ ? std::max(delay_, 1) : 0, rest);
}

Vector TruePlant::as_meant(Vector u) const {
  for (Index j = 0; j < u.size(); ++j) {
    const double upper = input_limits_.h(2 * j);
    if (upper == -input_limits_.h(2 * j + 1) && u(j) == static_cast<float>(upper)) u(j) = upper;
  }
  return u;
}

bool TruePlant::apply(const Vector& u) {
  change_ = u - last_;
  last_ = u;
  const Vector& acting = acting_ = delay_ > 0 ? pending_.front() : u;
  next_ = offset_ + A_.lazyProduct(x_) + B_.lazyProduct(acting);
  const bool outputs_hold =
      C_.rows() == 0 || output_limits_.hold(C_.lazyProduct(x_) + D_.lazyProduct(acting));
  if (remembers_) {
    std::rotate(pending_.begin(), pending_.begin() + 1, pending_.end());
    pending_.back() = u;
  }
  return outputs_hold && input_limits_.hold(as_meant(u)) && rate_limits_.hold(change_);
}

bool TruePlant::course_holds(const Vector& w) {
  if (parts_.empty()) return true;
  Vector point(parts_[0].cols());
  point << x_, acting_, 1, w;
  Vector x = x_;
  for (int k = 0; k < kCoursePoints; ++k) {
    x = parts_[k * parts_.size() / kCoursePoints].lazyProduct(point);
    point.head(x.size()) = x;
    peaks_ = peaks_.cwiseMax(x.cwiseAbs());
    if (!state_limits_.hold(x)) return false;
    if (C_.rows() > 0 && !output_limits_.hold(C_.lazyProduct(x) + D_.lazyProduct(acting_)))
      return false;
  }
  return true;
}

bool TruePlant::advance(const VectorView& push) {
  x_ = next_ + push;
  peaks_ = peaks_.cwiseMax(x_.cwiseAbs());
  return next_limits_.hold(x_);
}

}  // namespace setcbf::test
