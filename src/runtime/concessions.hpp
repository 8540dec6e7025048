#pragma once

#include "runtime/projection.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// What the soft rows of one step have had to give up, and the rule for giving up more.
///
/// A conflict between rows proves a least level for the last tier among them. Usually the whole
/// tier moves there. But on the boundary of a set without slack, the conflict is only with the
/// margin. Then just the rows in it are relaxed and held, and all others still aim at the margin:
/// otherwise each step's rounding would add to the last one's, and the state would creep out.
template <class Real, int V>
class Concessions {
 public:
  SETCBF_INLINE Concessions(const TuningData<Real>& tuning, Arena<Real>& arena)
      : size_(tuning.variables), zone_(tuning.zone), held_(arena, capacity() * width()) {}

  SETCBF_INLINE void start(const Levels<Real>& wanted) {
    wanted_ = aims_ = ceilings_ = wanted;
    count_ = conflicts_ = 0;
  }

  /// Where new rows aim, and what no row may exceed.
  const Levels<Real>& aims() const { return aims_; }
  const Levels<Real>& ceilings() const { return ceilings_; }
  bool holding() const { return count_ > 0; }

  /// Writes a held row that the point breaks, if there is one.
  bool find(const Real* point, Real tolerance, Row<Real>& row) {
    for (int k = 0; k < count_; ++k) {
      const Real* held = entry(k);
      const Real* rest = held + size();
      if (!(rest[kConstant] + dot(held, point, size()) > rest[kAim] + tolerance)) continue;
      copy(held, size(), row.normal);
      row = {row.normal, rest[kConstant], rest[kAim], static_cast<int>(rest[kTier])};
      return true;
    }
    return false;
  }

  bool holds(const Row<Real>& row) { return position(row) < count_; }

  /// Gives way to the conflict that made `add` fail. False when only hard rows are in it.
  SETCBF_APART bool resolve(Projection<Real, V>& projection) {
    int tier = kHard;
    for (int k = 0; k <= projection.active(); ++k) {
      if (projection.weight(k) > 0) tier = larger(tier, projection.row(k).tier);
    }
    if (tier == kHard) return false;
    const Real level = least_level(projection, tier);
    if (!is_finite(level)) return false;
    ++conflicts_;
    Real& ceiling = of(ceilings_, tier);
    ceiling = larger(ceiling, level);
    if (ceiling <= of(wanted_, tier) + zone_) {
      if (conflicts_ <= capacity() && hold(projection, tier, level)) return true;
    } else if (tier == kRobust) {
      start({wanted_.barrier, infinity<Real>()});
      return true;
    }
    of(aims_, tier) = ceiling;
    release(tier);
    return true;
  }

 private:
  enum Extra { kConstant, kAim, kTier, kExtras };

  SETCBF_INLINE int size() const { return extent<V>(size_); }
  SETCBF_INLINE int width() const { return size() + kExtras; }
  SETCBF_INLINE int capacity() const { return 2 * size() + 2; }
  Real* entry(int k) { return held_ + k * width(); }

  static Real& of(Levels<Real>& levels, int tier) {
    return tier == kRobust ? levels.robust : levels.barrier;
  }

  /// Slightly more than the conflict proves, and more after each one, so that rounding cannot
  /// bring the same conflict back for ever.
  Real least_level(Projection<Real, V>& projection, int tier) const {
    Real sum = 0;
    Real weights = 0;
    Real size = 0;
    for (int k = 0; k <= projection.active(); ++k) {
      const Row<Real> row = projection.row(k);
      const Real weight = projection.weight(k);
      const Real term = weight * (row.tier == tier ? row.constant : row.constant - row.aim);
      sum += term;
      size += magnitude(term);
      if (row.tier == tier) weights += weight;
    }
    const Real rounding = Scalar<Real>::kEpsilon * size * static_cast<Real>(1 + conflicts_);
    return (sum + rounding) / weights;
  }

  int position(const Row<Real>& row) {
    const Real near =
        64 * Scalar<Real>::kDependent * (1 + largest_magnitude<Real>(row.normal, size()));
    int k = 0;
    for (; k < count_; ++k) {
      const Real* held = entry(k);
      bool same = static_cast<int>(held[size() + kTier]) == row.tier &&
                  magnitude(held[size() + kConstant] - row.constant) <= zone_;
      for (int i = 0; i < size(); ++i) same = same && magnitude(held[i] - row.normal[i]) <= near;
      if (same) break;
    }
    return k;
  }

  bool hold(Projection<Real, V>& projection, int tier, Real level) {
    for (int k = 0; k <= projection.active(); ++k) {
      const Row<Real> row = projection.row(k);
      if (row.tier != tier || !(projection.weight(k) > 0)) continue;
      const int place = position(row);
      if (place == capacity()) return false;
      count_ = larger(count_, place + 1);
      Real* held = entry(place);
      copy<Real>(row.normal, size(), held);
      held[size() + kConstant] = row.constant;
      held[size() + kAim] = larger(row.aim, level);
      held[size() + kTier] = static_cast<Real>(tier);
    }
    return true;
  }

  void release(int tier) {
    int kept = 0;
    for (int k = 0; k < count_; ++k) {
      if (static_cast<int>(entry(k)[size() + kTier]) != tier)
        copy<Real>(entry(k), width(), entry(kept++));
    }
    count_ = kept;
  }

  int size_;
  Real zone_;
  int count_ = 0;
  int conflicts_ = 0;
  Levels<Real> wanted_{};
  Levels<Real> aims_{};
  Levels<Real> ceilings_{};
  Scratch<Real, V == 0 ? 0 : (2 * V + 2) * (V + kExtras)> held_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
