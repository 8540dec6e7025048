#include "geometry/dense_program.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kHeldSlot = -1;
constexpr Index kCapSlot = -2;
constexpr Index kNoIndex = -1;

constexpr double kRowTolerance = 2e-14;
constexpr double kLoosestRowTolerance = 1e-11;
constexpr double kSmallestPivot = 1e-11;
// No weight falls below about this. That perturbs the cost, which keeps ties from cycling.
constexpr double kWeightFloor = 1e-14;
constexpr Index kShortlistLength = 48;

double inverse_norm(double norm) {
  return 1 / std::max(norm, 1e-3);
}

/// target += factor * matrix * vector. Up to a dozen columns, a kernel's set-up costs more than it
/// saves.
void add_product(Vector& target, double factor, const Matrix& matrix, const Vector& vector) {
  if (matrix.cols() > 12) {
    target.noalias() += factor * (matrix * vector);
  } else {
    target.noalias() += factor * matrix.lazyProduct(vector);
  }
}

}  // namespace

DenseProgram::DenseProgram(const Matrix& rows, const Vector& bounds)
    : rows_(rows), inverse_norms_(rows.rows()), violations_(rows.rows()), count_(rows.rows()) {
  bounds_ = bounds;
  for (Index i = 0; i < count_; ++i) inverse_norms_(i) = inverse_norm(rows.row(i).norm());
}

DenseProgram::DenseProgram(const Matrix& rows) : DenseProgram(rows, Vector::Ones(rows.rows())) {}

void DenseProgram::add_row(const Vector& row, double bound) {
  if (count_ == rows_.rows()) {
    const Index capacity = count_ + count_ / 2 + 16;
    rows_.conservativeResize(capacity, Eigen::NoChange);
    for (Vector* list : {&bounds_, &inverse_norms_, &violations_}) {
      list->conservativeResize(capacity);
    }
  }
  bounds_(count_) = bound;
  set_row(count_++, row);
}

void DenseProgram::set_row(Index index, const Vector& row) {
  rows_.row(index) = row;
  inverse_norms_(index) = inverse_norm(row.norm());
}

// The first basis is the cap on the cost, with all variables but one held at 0.
void DenseProgram::start(double cap) {
  const Index n = rows_.cols();
  basis_.assign(n, kHeldSlot);
  basis_rows_.setIdentity(n, n);
  inverse_.setIdentity(n, n);
  basis_bounds_.setZero(n);
  weights_.setZero(n);
  shortlist_.clear();
  tolerance_ = kRowTolerance;
  shifts_ = 0;
  Index lead = 0;
  const double size = n == 0 ? 0 : cost_.cwiseAbs().maxCoeff(&lead);
  if (size < 1e-200) return;
  basis_[lead] = kCapSlot;
  basis_rows_.row(lead) = cost_ / size;
  basis_bounds_(lead) = cap / size;
  weights_(lead) = 1;
  inverse_.row(lead) = -cost_ / cost_(lead);
  inverse_(lead, lead) = size / cost_(lead);
}

bool DenseProgram::refactor() {
  const Index n = rows_.cols();
  std::optional<Matrix> inverse = solve(basis_rows_, Matrix::Identity(n, n));
  if (inverse) inverse_ = std::move(*inverse);
  return inverse.has_value();
}

// Finds the basis's vertex, and says whether the inverse was still accurate enough for that.
bool DenseProgram::locate() {
  point_.setZero(inverse_.rows());
  add_product(point_, 1, inverse_, basis_bounds_);
  for (int pass = 0; pass < 3; ++pass) {
    scratch_ = basis_bounds_;
    add_product(scratch_, -1, basis_rows_, point_);
    const double size = std::max(1.0, point_.lpNorm<Eigen::Infinity>());
    if (scratch_.lpNorm<Eigen::Infinity>() <= 0.2 * kRowTolerance * size) return true;
    add_product(point_, 1, inverse_, scratch_);
  }
  return false;
}

// Prices all rows. With many, it notes the worst of each block for the next few pivots.
Index DenseProgram::scan() {
  auto violations = violations_.head(count_);
  const Index wide = count_ - narrow_rows_;
  if (narrow_rows_ > 0) {
    violations.head(narrow_rows_).noalias() =
        rows_.topLeftCorner(narrow_rows_, narrow_columns_) * point_.head(narrow_columns_);
  }
  violations.tail(wide).noalias() = rows_.middleRows(narrow_rows_, wide) * point_;
  violations = (violations - bounds_.head(count_)).cwiseProduct(inverse_norms_.head(count_));
  for (const Index row : basis_) {
    if (row >= 0) violations(row) = 0;
  }
  work_ += static_cast<double>(narrow_rows_ * narrow_columns_ + wide * rows_.cols() + 2 * count_);

  const double threshold = tolerance_ * std::max(1.0, point_.lpNorm<Eigen::Infinity>());
  const bool many = count_ > 16 * kShortlistLength;
  if (static_cast<Index>(shortlist_.size()) > kShortlistLength) {
    const Index dropped = static_cast<Index>(shortlist_.size()) - kShortlistLength;
    shortlist_.erase(shortlist_.begin(), shortlist_.begin() + dropped);
    for (Index k = 0; k < kShortlistLength; ++k)
      shortlisted_rows_.col(k) = shortlisted_rows_.col(k + dropped);
  }
  const Index block = many ? count_ / kShortlistLength + 1 : count_;
  Index worst = kNoIndex;
  for (Index first = 0; first < count_; first += block) {
    const double largest = violations.segment(first, std::min(block, count_ - first)).maxCoeff();
    if (!(largest > threshold)) continue;
    Index row = first;
    while (violations(row) != largest) ++row;
    if (many) shortlist(row);
    if (worst == kNoIndex || largest > violations(worst)) worst = row;
  }
  return worst;
}

void DenseProgram::shortlist(Index row) {
  shortlisted_rows_.resize(rows_.cols(), 2 * kShortlistLength);
  shortlisted_rows_.col(static_cast<Index>(shortlist_.size())) = rows_.row(row);
  shortlist_.push_back(row);
}

Index DenseProgram::most_violated() {
  Index worst = kNoIndex;
  double largest = 1e-9 * std::max(1.0, point_.lpNorm<Eigen::Infinity>());
  for (Index k = 0; k < static_cast<Index>(shortlist_.size()); ++k) {
    const Index row = shortlist_[k];
    const double violation =
        (shortlisted_rows_.col(k).dot(point_) - bounds_(row)) * inverse_norms_(row);
    if (violation > largest) {
      largest = violation;
      worst = row;
    }
  }
  work_ += static_cast<double>(shortlist_.size()) * static_cast<double>(4 * rows_.cols());
  return worst == kNoIndex ? scan() : worst;
}

// The ratio test. The floor under the weights makes it prefer large pivots among ties.
Index DenseProgram::leaving_slot() const {
  const double smallest = kSmallestPivot * std::max(1.0, expansion_.lpNorm<Eigen::Infinity>());
  Index best = kNoIndex;
  double least = kInfinity;
  for (Index slot = 0; slot < expansion_.size(); ++slot) {
    const bool held = basis_[slot] == kHeldSlot;
    const double size = held ? std::abs(expansion_(slot)) : expansion_(slot);
    if (size <= smallest) continue;
    const double ratio = (held ? 0.01 * kWeightFloor : weights_(slot)) / size;
    if (ratio < least) {
      least = ratio;
      best = slot;
    }
  }
  return best;
}

void DenseProgram::pivot(Index entering, Index slot) {
  const Index n = rows_.cols();
  const double step = basis_[slot] == kHeldSlot ? 0 : weights_(slot) / expansion_(slot);
  weights_ -= step * expansion_;
  weights_(slot) = step;
  for (Index k = 0; k < n; ++k) {
    if (weights_(k) >= 0.1 * kWeightFloor) continue;
    weights_(k) = kWeightFloor * (1 + static_cast<double>((++shifts_ * 2654435761U) >> 22U) / 1024);
  }
  scratch_ = inverse_.col(slot) / expansion_(slot);
  for (Index k = 0; k < n; ++k) inverse_.col(k) -= expansion_(k) * scratch_;
  inverse_.col(slot) = scratch_;
  basis_[slot] = entering;
  basis_rows_.row(slot) = rows_.row(entering) * inverse_norms_(entering);
  basis_bounds_(slot) = bounds_(entering) * inverse_norms_(entering);
  work_ += static_cast<double>(5 * n * n + 300);
}

DenseProgram::Outcome DenseProgram::finish() {
  if (!point_.allFinite()) return Outcome::failed;
  value_ = cost_.dot(point_);
  const bool capped = std::find(basis_.begin(), basis_.end(), kCapSlot) != basis_.end();
  return capped ? Outcome::capped : Outcome::optimal;
}

DenseProgram::Outcome DenseProgram::maximize(const Vector& cost, double cap, double enough) {
  cost_ = cost;
  start(cap);
  const Index patience = 50 + 20 * rows_.cols();
  for (Index pivots = 1; pivots <= 12 * patience; ++pivots) {
    if (!locate()) {
      if (!refactor()) return Outcome::failed;
      locate();
    }
    if (enough > -kInfinity && cost_.dot(point_) <= enough) return finish();
    // Rounding can make rows that meet in one vertex displace each other without end.
    if (pivots % (2 * patience) == 0) tolerance_ = std::min(4 * tolerance_, kLoosestRowTolerance);
    const Index entering = most_violated();
    if (entering == kNoIndex) return finish();
    scratch_ = rows_.row(entering) * inverse_norms_(entering);
    expansion_.noalias() = inverse_.transpose().lazyProduct(scratch_);
    const Index slot = leaving_slot();
    if (slot != kNoIndex) {
      pivot(entering, slot);
    } else if (tolerance_ < kLoosestRowTolerance) {
      tolerance_ *= 8;
      if (!refactor()) return Outcome::failed;
    } else {
      return Outcome::infeasible;
    }
  }
  return Outcome::failed;
}

SparseVector DenseProgram::multipliers() const {
  Vector weights = inverse_.transpose().lazyProduct(cost_);
  for (int pass = 0; pass < 2; ++pass) {
    const Vector residual = cost_ - basis_rows_.transpose().lazyProduct(weights);
    weights += inverse_.transpose().lazyProduct(residual);
  }
  SparseVector result;
  for (Index slot = 0; slot < weights.size(); ++slot) {
    if (basis_[slot] < 0 || weights(slot) <= 0) continue;
    result.indices.push_back(static_cast<int>(basis_[slot]));
    result.values.push_back(weights(slot) * inverse_norms_(basis_[slot]));
  }
  return result;
}

}  // namespace setcbf::internal
