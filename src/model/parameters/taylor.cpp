#include "model/parameters/taylor.hpp"

#include <algorithm>
#include <cmath>

namespace setcbf::internal {
namespace {

/// Of the size of an operation's terms.
constexpr double kTaylorRounding = 16 * std::numeric_limits<double>::epsilon();

double size_of(const Taylor& a) {
  return std::abs(a.value) + a.slopes.lpNorm<1>() + a.radius;
}

double spread_of(const Taylor& a) {
  return a.slopes.lpNorm<1>() + a.radius;
}

bool is_number(const Taylor& a) {
  return spread_of(a) == 0;
}

/// Adds the rounding of terms of this size, and lets the model and the interval tighten each other.
Taylor finished(Taylor a, double terms) {
  a.radius += kTaylorRounding * (terms + a.radius);
  a.low -= kTaylorRounding * std::abs(a.low);
  a.high += kTaylorRounding * std::abs(a.high);
  const double half = a.high / 2 - a.low / 2;
  if (a.radius <= half && std::isfinite(size_of(a))) {
    const double reach = spread_of(a) + kTaylorRounding * size_of(a);
    a.low = std::max(a.low, a.value - reach);
    a.high = std::min(a.high, a.value + reach);
  } else {
    a.value = a.low + half;
    a.slopes.setZero();
    a.radius = half + kTaylorRounding * (std::abs(a.value) + half);
  }
  if (!std::isfinite(size_of(a))) throw DomainError{"overflows"};
  return a;
}

Taylor negated(const Taylor& a) {
  return {-a.value, -a.slopes, a.radius, -a.high, -a.low};
}

Taylor sum_of(const Taylor& a, const Taylor& b) {
  return finished(
      {a.value + b.value, a.slopes + b.slopes, a.radius + b.radius, a.low + b.low, a.high + b.high},
      size_of(a) + size_of(b));
}

Taylor product_of(const Taylor& a, const Taylor& b) {
  const auto [low, high] =
      std::minmax({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
  const double radius =
      std::abs(a.value) * b.radius + std::abs(b.value) * a.radius + spread_of(a) * spread_of(b);
  return finished({a.value * b.value, a.value * b.slopes + b.value * a.slopes, radius, low, high},
                  size_of(a) * size_of(b));
}

double centre_of(const Taylor& a) {
  return std::clamp(a.value, a.low, a.high);
}

/// A function about `centre_of` its argument, and over the argument's interval.
struct Expansion {
  double value;
  double slope;
  double curvature;  ///< Bounds the size of the second derivative.
  double low;
  double high;
};

Taylor composed(const Taylor& a, const Expansion& f) {
  const double centre = centre_of(a);
  const double reach = std::max(a.high - centre, centre - a.low);
  return finished({f.value + f.slope * (a.value - centre), f.slope * a.slopes,
                   std::abs(f.slope) * a.radius + f.curvature * reach * reach / 2, f.low, f.high},
                  std::abs(f.value) + std::abs(f.slope) * (size_of(a) + std::abs(centre)));
}

Taylor power_of(Taylor a, double exponent, const char* holds_zero) {
  if (exponent == 1) return a;
  if (exponent != std::floor(exponent)) {
    // What touches 0, as 1 - p^2 does at p = 1, has been rounded outward past it.
    if (a.low < -64 * kTaylorRounding || a.high < 0)
      throw DomainError{"takes a root of a range that holds negative numbers"};
    a.low = std::max(a.low, 0.0);
  }
  const double nearest = std::clamp(0.0, a.low, a.high);
  if (nearest == 0 && exponent < 0) throw DomainError{holds_zero};
  const double furthest = std::max(-a.low, a.high);
  const auto [low, high] = std::minmax(
      {std::pow(a.low, exponent), std::pow(a.high, exponent), std::pow(nearest, exponent)});
  const double bend =
      std::max(std::pow(std::abs(nearest), exponent - 2), std::pow(furthest, exponent - 2));
  const double centre = centre_of(a);
  const double value = std::pow(centre, exponent);
  return composed(a, {value, centre == 0 ? 0 : exponent * (value / centre),
                      std::abs(exponent * (exponent - 1)) * bend * (1 + 1e-12), low, high});
}

Taylor exp_of(const Taylor& a) {
  const double value = std::exp(centre_of(a));
  return composed(a, {value, value, std::exp(a.high), std::exp(a.low), std::exp(a.high)});
}

Taylor sin_of(const Taylor& a) {
  return composed(a, {std::sin(centre_of(a)), std::cos(centre_of(a)), 1, -1, 1});
}

Taylor cos_of(const Taylor& a) {
  return composed(a, {std::cos(centre_of(a)), -std::sin(centre_of(a)), 1, -1, 1});
}

Taylor log_of(const Taylor& a) {
  if (!(a.low > 0)) throw DomainError{"has a varying exponent, and so needs a positive base"};
  return composed(a, {std::log(centre_of(a)), 1 / centre_of(a), 1 / (a.low * a.low),
                      std::log(a.low), std::log(a.high)});
}

/// X times the square matrix that has these top rows, and those of the identity below.
Matrix times_transition(const Matrix& x, const Matrix& top) {
  const Index n = x.rows();
  Matrix product = Matrix(x.leftCols(n)) * top;
  product.rightCols(x.cols() - n) += x.rightCols(x.cols() - n);
  return product;
}

/// From the transition less the identity over some time, to that over twice the time.
void double_time(TaylorMatrix& change, const std::vector<bool>& moving) {
  const Index n = change.value.rows();
  const Matrix top = change.value + Matrix::Identity(n, change.value.cols());
  const Matrix square = top.leftCols(n);
  const double rounding = 4 * rounding_share(n);

  Matrix spread = change.radius;
  Matrix radius =
      Matrix(square.cwiseAbs()) * change.radius + times_transition(change.radius, top.cwiseAbs());
  for (std::size_t k = 0; k < moving.size(); ++k) {
    Matrix& slope = change.slopes[k];
    spread += slope.cwiseAbs();
    const Matrix first = square * slope;
    const Matrix second = times_transition(slope, top);
    // The two halves of the time may have different means.
    if (moving[k]) radius += (first - second).cwiseAbs();
    slope = first + second;
  }
  const Matrix size = change.value.cwiseAbs() + spread;
  radius +=
      Matrix(spread.leftCols(n)) * spread + rounding * (2 * size + Matrix(size.leftCols(n)) * size);
  change.radius = (1 + rounding) * radius;
  change.value = 2 * change.value + Matrix(change.value.leftCols(n)) * change.value;
}

}  // namespace

Taylor TaylorArithmetic::constant(double value) const {
  return {value, Vector::Zero(variables), 0, value, value};
}

Taylor TaylorArithmetic::variable(Index k, double low, double high) const {
  if (low == high) return constant(low);
  return {low / 2 + high / 2, (high / 2 - low / 2) * Vector::Unit(variables, k),
          kTaylorRounding * std::max(-low, high), low, high};
}

Taylor TaylorArithmetic::unary(Operation::Kind kind, const Taylor& a) const {
  using Kind = Operation::Kind;
  if (is_number(a)) return constant(PointArithmetic::unary(kind, a.value));
  switch (kind) {
    case Kind::sqrt:
      return power_of(a, 0.5, "");
    case Kind::exp:
      return exp_of(a);
    case Kind::sin:
      return sin_of(a);
    case Kind::cos:
      return cos_of(a);
    case Kind::tan:
      return product_of(sin_of(a), power_of(cos_of(a), -1, "has a pole within the range"));
    default:
      return negated(a);
  }
}

Taylor TaylorArithmetic::binary(Operation::Kind kind, const Taylor& a, const Taylor& b) const {
  using Kind = Operation::Kind;
  if (is_number(a) && is_number(b))
    return constant(PointArithmetic::binary(kind, a.value, b.value));
  switch (kind) {
    case Kind::add:
      return sum_of(a, b);
    case Kind::subtract:
      return sum_of(a, negated(b));
    case Kind::multiply:
      return product_of(a, b);
    case Kind::divide:
      return product_of(
          a, power_of(b, -1, is_number(b) ? "divides by 0" : "divides by a range that holds 0"));
    default:
      if (!is_number(b)) return exp_of(product_of(b, log_of(a)));
      return b.value == 0 ? constant(1)
                          : power_of(a, b.value, "is a negative power of a range that holds 0");
  }
}

TaylorMatrix transition_of(const TaylorMatrix& rates, const std::vector<bool>& moving,
                           const Matrix& pattern) {
  const Index n = rates.value.rows();
  Matrix size = rates.value.cwiseAbs() + rates.radius;
  for (const Matrix& slope : rates.slopes) size += slope.cwiseAbs();
  const double norm = std::clamp(size.rowwise().sum().maxCoeff(), 1.0, 1e100);
  // Unlike units make the norm large beside some entries, which the bound on the series' tail must
  // not drown. So the step shrinks with the norm's square.
  const int doublings = 18 + 2 * (1 + std::ilogb(norm));
  const double step = std::ldexp(1.0, -doublings);
  size *= step;

  TaylorMatrix change{step * rates.value, {}, step * rates.radius};
  for (const Matrix& slope : rates.slopes) change.slopes.emplace_back(step * slope);
  change.radius += 0.51 * Matrix(size.leftCols(n)) * size +
                   std::pow(size.rowwise().sum().maxCoeff(), 3) * pattern;
  for (int k = 0; k < doublings; ++k) double_time(change, moving);
  change.radius.diagonal() += kTaylorRounding * pattern.diagonal();
  change.value.diagonal().array() += 1;
  return change;
}

}  // namespace setcbf::internal
