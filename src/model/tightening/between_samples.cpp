#include "model/tightening/between_samples.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

/// The bounds on the transition matrices start from pieces this short, and double from there.
constexpr int kFinestPeak = kFinestPiece + 4;
/// Covers the rounding of those doublings.
constexpr double kPeakRounding = 1e-6;
/// Of the size of a control point's terms, for the rounding of up to kMostPieces products.
constexpr double kPointRounding = 1e-12;

/// A term of 0 adds nothing, even where the size is infinite.
double weighted_sum(const Vector& weights, const Vector& sizes) {
  return (weights.array() == 0).select(0.0, weights.cwiseAbs().cwiseProduct(sizes)).sum();
}

void require_whole_sample(const std::vector<int>& levels) {
  if (levels.empty()) return;
  double length = levels.size() <= kMostPieces ? 0 : kInfinity;
  for (const int level : levels)
    length += level >= 0 && level <= kFinestPiece ? std::ldexp(1.0, -level) : kInfinity;
  if (length == 1) return;
  throw InputError("frame.tightening.between",
                   fmt::format("must divide each sample into at most {} pieces, of levels up to {}",
                               kMostPieces, kFinestPiece));
}

}  // namespace

Course::Course(const Problem& problem, const Sampled& plant)
    : states_(plant.A.rows()), inputs_(plant.B.cols()) {
  const HeldPlant held = held_plant(problem);
  const Index size = states_ + inputs_ + held.E.cols() + 1;
  const Vector reach = held.region.generators.cwiseAbs().rowwise().sum();
  const Vector lower = stack(plant.state_limits.lower, plant.input_limits.lower);
  const Vector upper = stack(plant.state_limits.upper, plant.input_limits.upper);
  const Vector half = upper / 2 - lower / 2;
  middle_ = stack(Vector(half.array().isFinite().select(lower + half, 0.0)), held.region.center);
  radius_ = stack(stack(half, reach), Vector::Ones(1));

  rates_.setZero(size, size);
  rates_.topLeftCorner(states_, size - 1) << problem.system.A, problem.system.B, held.E;
  rates_.col(size - 1).head(states_) =
      rates_.topLeftCorner(states_, size - 1) * middle_ + held.offset;
  rates_ *= problem.system.dt.value_or(0);

  const Matrix shortest = std::ldexp(1.0, -kFinestPeak) * rates_;
  Matrix transition = exponential(shortest);
  Matrix peak = (1 + kPeakRounding) * exponential(shortest.cwiseAbs());
  peaks_.resize(kFinestPiece + 1);
  for (int level = kFinestPeak - 1; level >= 0; --level) {
    peak = peak.cwiseMax(Matrix(transition.cwiseAbs() * peak));
    transition = transition * transition;
    if (level <= kFinestPiece) peaks_[level] = peak;
  }
}

Vector Course::row_of(const Vector& normal) const {
  return stack(normal, Vector::Zero(radius_.size() - normal.size()));
}

Vector Course::after(const Vector& row, int level) {
  Matrix& transition = transitions_[level];
  if (transition.size() == 0) transition = exponential(std::ldexp(1.0, -level) * rates_);
  return transition.transpose() * row;
}

double Course::remainder(const Vector& row, int order, int level) const {
  const Matrix turned = std::ldexp(1.0, -level) * rates_.transpose();
  Vector derivative = row;
  Vector terms = row.cwiseAbs();
  for (int k = 0; k < order; ++k) {
    derivative = turned * derivative;
    terms = turned.cwiseAbs() * terms;
  }
  const Vector sizes = derivative.cwiseAbs() + rounding_share(order * row.size()) * terms;
  const double most = weighted_sum(peaks_[level].transpose() * sizes, radius_);
  return std::isnan(most) ? kInfinity : most / (order == 2 ? 8 : 384);
}

Vector Course::remainder_pattern(const Vector& row, int order) const {
  Vector terms = row.cwiseAbs();
  for (int k = 0; k < order; ++k) terms = rates_.cwiseAbs().transpose() * terms;
  return (peaks_[0].transpose() * terms).head(states_ + inputs_);
}

Course::Enclosure Course::enclose(const Vector& row, const std::vector<int>& levels) {
  Enclosure result{{}, levels.empty() ? remainder(row, 2, 0) : 0};
  Vector start = row;
  for (const int level : levels) {
    result.remainder = std::max(result.remainder, remainder(start, 4, level));
    const Matrix third = std::ldexp(1.0, -level) / 3 * rates_.transpose();
    const Vector end = after(start, level);
    result.points.emplace_back(start + third * start);
    result.points.emplace_back(end - third * end);
    start = end;
  }
  // With feedthrough the sample ends under its own input, which the next one does not judge.
  if (!row.segment(states_, inputs_).isZero(0))
    result.points.push_back(levels.empty() ? after(row, 0) : start);
  return result;
}

double Course::input_share(const Vector& row) const {
  return weighted_sum(row.segment(states_, inputs_), radius_.segment(states_, inputs_));
}

Vector Course::as_limit(Vector row, double bound, bool uncoupled) const {
  const Index size = states_ + inputs_;
  const Index rest = row.size() - size - 1;
  const Vector extent = radius_.array().isFinite().select(radius_, 0.0);
  bound -= kPointRounding * (std::abs(bound) + row.cwiseAbs().dot(extent) +
                             row.head(size).cwiseAbs().dot(middle_.head(size).cwiseAbs()));
  bound -= row(row.size() - 1) + weighted_sum(row.segment(size, rest), radius_.segment(size, rest));
  if (uncoupled) {
    bound -= input_share(row);
    row.segment(states_, inputs_).setZero();
  }
  return stack(row.head(size), Vector::Constant(1, bound + middle_of(row.head(size))));
}

void keep_between_samples(const Problem& problem, const Sampled& actual,
                          const std::vector<Subdivision>& subdivisions, Sampled& plant) {
  const Halfspaces limits = limits_on_states(actual);
  if (static_cast<Index>(subdivisions.size()) != limits.h.size()) {
    throw InputError("frame.tightening.between",
                     fmt::format("has {} entries, but needs {}: one for each limit on a state",
                                 subdivisions.size(), limits.h.size()));
  }
  Course course(problem, plant);
  Vector margins(limits.h.size());
  std::vector<Vector> rows;
  std::vector<std::string> labels;
  for (Index i = 0; i < limits.h.size(); ++i) {
    require_whole_sample(subdivisions[i].levels);
    const Vector normal = limits.H.row(i);
    const Course::Enclosure enclosure =
        course.enclose(course.row_of(normal), subdivisions[i].levels);
    margins(i) = enclosure.remainder;
    bool bounded = std::isfinite(margins(i));
    for (const Vector& point : enclosure.points) {
      rows.push_back(course.as_limit(point, limits.h(i) - margins(i) - course.middle_of(normal),
                                     subdivisions[i].uncoupled));
      labels.push_back(limits.labels[i] + " between the samples");
      bounded = bounded && rows.back().allFinite();
    }
    if (!bounded) {
      throw Refusal(fmt::format(
          "Nothing bounds how far the plant passes {} between two samples. Sample it faster.",
          limits.labels[i]));
    }
  }
  draw_in(actual, margins, "between_samples", plant);
  const Index size = limits.H.cols();
  const Matrix points = from_rows(rows, size + 1);
  add_joint_limits({points.leftCols(size), points.col(size), labels}, "constraints.between_samples",
                   plant);
}

}  // namespace setcbf::internal
