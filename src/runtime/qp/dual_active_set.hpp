#pragma once

#include "runtime/common/row.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The dual active-set method of Goldfarb and Idnani (1983) for
///
///     minimise (v - request)' M (v - request)   subject to the rows added so far,
///
/// where `tuning.metric` is the inverse of the positive definite M. The active normals are kept
/// orthogonalised in that metric, without square roots. After a row leaves, the point is worked out
/// again from the request, so no error builds up. A row costs O(V^2) to add and O(V^3) to drop. `V`
/// is the number of variables, or 0.
template <class Real, int V>
class DualActiveSet {
 public:
  SETCBF_INLINE DualActiveSet(const TuningData<Real>& tuning, Arena<Real>& arena)
      : metric_(tuning.metric.data),
        size_(tuning.variables),
        even_(tuning.even_metric),
        request_(arena, size_),
        point_(arena, size_),
        normals_(arena, (size_ + 1) * size_),
        bases_(arena, (size_ + 1) * size_),
        moves_(arena, (size_ + 1) * size_),
        couplings_(arena, (size_ + 1) * size_),
        attributes_(arena, (size_ + 1) * kAttributes) {}

  Real* request() { return request_; }
  const Real* point() const { return point_; }
  int active() const { return count_; }

  /// Forgets all rows, and returns to the request.
  SETCBF_INLINE void restart() {
    count_ = 0;
    copy<Real>(request_, size(), point_);
  }

  /// Where the caller writes the normal of the row that it adds next.
  SETCBF_INLINE Real* next_normal() { return normal(count_); }

  /// Moves to the nearest point that also meets a violated row, whose normal is `next_normal()`.
  /// Each row that leaves on the way counts as an iteration. False when no point meets the active
  /// rows and this one: then the rows 0 to `active()` with their weights show why.
  SETCBF_INLINE bool add(const Row<Real>& row, int& iterations) {
    Real* entering = attributes(count_);
    entering[kConstant] = row.constant;
    entering[kRhs] = row.rhs;
    entering[kPriority] = static_cast<Real>(row.priority);
    entering[kId] = static_cast<Real>(row.id);
    entering[kMultiplier] = 0;
    for (bool moved = false;; moved = true, ++iterations) {
      const int last = count_;
      int leaving = -1;
      if (orthogonalise(last)) {
        if (moved) copy<Real>(request_, size(), point_);
        settle(moved ? 0 : last, last);
        leaving = step_towards_settled(last);
        if (leaving < 0) {
          ++count_;
          return true;
        }
      } else {
        leaving = step_along_dependence(last);
        if (leaving < 0) return false;
      }
      remove(leaving);
    }
  }

  Row<Real> row(int k) {
    return {normal(k), attributes(k)[kConstant], attributes(k)[kRhs],
            static_cast<int>(attributes(k)[kPriority]), static_cast<int>(attributes(k)[kId])};
  }

  /// After a failed `add`, the normals times these weights, which are at least 0, add up to 0.
  Real weight(int k) { return k == count_ ? 1 : larger(-attributes(k)[kTrial], Real{0}); }

 private:
  enum Attribute {
    kConstant,
    kRhs,
    kPriority,
    kId,
    kMultiplier,
    kTrial,
    kStep,
    kInverse,
    kAttributes
  };

  SETCBF_INLINE int size() const { return extent<V>(size_); }
  SETCBF_INLINE Real* normal(int k) { return normals_ + k * size(); }
  SETCBF_INLINE Real* basis(int k) { return bases_ + k * size(); }
  SETCBF_INLINE Real* move(int k) { return moves_ + k * size(); }
  SETCBF_INLINE Real* coupling(int k) { return couplings_ + k * size(); }
  SETCBF_INLINE Real* attributes(int k) { return attributes_ + k * kAttributes; }

  /// Takes the earlier bases out of basis k. Returns the squared length of what went.
  SETCBF_INLINE Real take_out_earlier(int k) {
    Real* rest = basis(k);
    Real taken = 0;
    for (int j = 0; j < k; ++j) {
      const Real overlap = dot<Real>(rest, move(j), size());
      const Real share = overlap * attributes(j)[kInverse];
      coupling(k)[j] += share;
      taken += share * overlap;
      for (int i = 0; i < size(); ++i) rest[i] -= share * basis(j)[i];
    }
    return taken;
  }

  /// Sets move k, and returns the squared length of basis k.
  SETCBF_INLINE Real weigh(int k) {
    for (int i = 0; i < size(); ++i) move(k)[i] = dot<Real>(metric_ + i * size(), basis(k), size());
    return dot<Real>(basis(k), move(k), size());
  }

  /// Splits normal k into the earlier bases and a rest. False when there is no rest.
  SETCBF_INLINE bool orthogonalise(int k) {
    copy<Real>(normal(k), size(), basis(k));
    fill<Real>(coupling(k), size(), 0);
    const Real taken = take_out_earlier(k);
    Real length = weigh(k);
    // A second pass removes what rounding left of the first (Kahan's "twice is enough").
    if (taken > (even_ ? 4 * length : 0)) {
      take_out_earlier(k);
      length = weigh(k);
    }
    const Real least = Scalar<Real>::kDependent * (1 + largest_magnitude<Real>(normal(k), size()));
    if (k >= size() || !(largest_magnitude<Real>(basis(k), size()) > least)) return false;
    attributes(k)[kInverse] = 1 / length;
    return true;
  }

  /// Puts the point on row k without leaving the earlier rows, and returns the step length.
  SETCBF_INLINE Real step_onto(int k, Real& longest) {
    const Real excess =
        attributes(k)[kConstant] - attributes(k)[kRhs] + dot<Real>(normal(k), point_, size());
    const Real step = excess * attributes(k)[kInverse];
    for (int i = 0; i < size(); ++i) {
      const Real change = step * move(k)[i];
      point_[i] -= change;
      longest = larger(magnitude(change), longest);
    }
    return step;
  }

  /// Puts the point on rows `first` to `last`. A long way there leaves an error of its own
  /// rounding, which further sweeps remove.
  SETCBF_INLINE void settle(int first, int last) {
    Real longest = 0;
    for (int k = first; k <= last; ++k) attributes(k)[kStep] = step_onto(k, longest);
    for (int sweep = 0; sweep < 4 && longest > Scalar<Real>::kLongMove; ++sweep) {
      longest = 0;
      for (int k = 0; k <= last; ++k) step_onto(k, longest);
    }
  }

  /// Turns the coefficients of the bases 0 to `last`, in kTrial, into those of the normals.
  SETCBF_INLINE void to_normals(int last) {
    for (int k = last; k > 0; --k) {
      for (int j = 0; j < k; ++j) attributes(j)[kTrial] -= coupling(k)[j] * attributes(k)[kTrial];
    }
  }

  /// Moves the multipliers towards those of the settled point, until one of them is 0. Returns
  /// that row, or -1 when they all arrive.
  SETCBF_INLINE int step_towards_settled(int last) {
    for (int k = 0; k <= last; ++k) attributes(k)[kTrial] = attributes(k)[kStep];
    to_normals(last);
    int leaving = -1;
    Real share = 1;
    for (int k = 0; k < last; ++k) {
      const Real now = attributes(k)[kMultiplier];
      if (attributes(k)[kTrial] >= 0) continue;
      const Real until = now / (now - attributes(k)[kTrial]);
      if (leaving >= 0 && until >= share) continue;
      leaving = k;
      share = until;
    }
    for (int k = 0; k <= last; ++k) {
      Real& multiplier = attributes(k)[kMultiplier];
      multiplier = larger((1 - share) * multiplier + share * attributes(k)[kTrial], Real{0});
    }
    return leaving;
  }

  /// Shifts weight onto the last row from those that it depends on, until one of them has none.
  /// Returns that row, or -1 when there is no end to it.
  int step_along_dependence(int last) {
    for (int k = 0; k < last; ++k) attributes(k)[kTrial] = coupling(last)[k];
    to_normals(last - 1);
    const Real noise =
        Scalar<Real>::kDependent * (1 + largest_magnitude<Real>(normal(last), size()));
    int leaving = -1;
    Real length = 0;
    for (int k = 0; k < last; ++k) {
      Real& part = attributes(k)[kTrial];
      if (magnitude(part) * largest_magnitude<Real>(normal(k), size()) <= noise) part = 0;
      if (!(part > 0) || (leaving >= 0 && attributes(k)[kMultiplier] >= length * part)) continue;
      leaving = k;
      length = attributes(k)[kMultiplier] / part;
    }
    for (int k = 0; k < last; ++k) {
      attributes(k)[kMultiplier] =
          larger(attributes(k)[kMultiplier] - length * attributes(k)[kTrial], Real{0});
    }
    attributes(last)[kMultiplier] += length;
    return leaving;
  }

  /// Takes an active row out. The entering row stays last.
  void remove(int leaving) {
    for (int k = leaving; k < count_; ++k) {
      copy<Real>(normal(k + 1), size(), normal(k));
      copy<Real>(attributes(k + 1), kAttributes, attributes(k));
    }
    --count_;
    // Rows that were independent stay so; only the threshold can say otherwise.
    for (int k = leaving; k < count_; ++k) {
      if (orthogonalise(k)) continue;
      fill<Real>(move(k), size(), 0);
      attributes(k)[kInverse] = 0;
    }
  }

  const Real* metric_;
  int size_;
  bool even_;
  int count_ = 0;
  Scratch<Real, V> request_;
  Scratch<Real, V> point_;
  Scratch<Real, (V + 1) * V> normals_;
  Scratch<Real, (V + 1) * V> bases_;
  Scratch<Real, (V + 1) * V> moves_;  ///< The metric times each basis.
  Scratch<Real, (V + 1) * V> couplings_;
  Scratch<Real, V == 0 ? 0 : (V + 1) * kAttributes> attributes_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
