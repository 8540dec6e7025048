#pragma once

#include "runtime/row.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The facets that an oracle gave last. A facet holds for ever, so they are tried before the
/// oracle is asked again, in this step and in later ones. `M` is the number of inputs, or 0.
template <class Real, int M>
class CutPool {
 public:
  SETCBF_INLINE CutPool(const PlantData<Real>& plant, bool used, Arena<Real>& arena)
      : states_(plant.states),
        inputs_(plant.inputs),
        capacity_(used ? padded(12 + 6 * plant.inputs) : 0),
        facets_(arena.reals(capacity_ * states_)),
        normals_(arena.reals(capacity_ * inputs_)),
        constants_(arena.reals(capacity_)),
        counts_(arena.ints(kCounts)) {}

  void reset() {
    fill<Real>(facets_, capacity_ * states_, 0);
    fill<Real>(normals_, capacity_ * inputs_, 0);
    fill<Real>(constants_, capacity_, 0);
    fill(counts_, kCounts, 0);
  }

  void begin(const Real* drift) {
    for (int i = 0; i < counts_[kStored]; i += S::kLanes) {
      S::store(constants_ + i, accumulate<0>(S::all(0), facets_ + i, capacity_, drift, states_));
    }
  }

  bool find(const Real* v, Real level, Row<Real>& row) const {
    typename S::Leader leader;
    for (int i = 0; i < counts_[kStored]; i += S::kLanes) {
      leader.see(
          accumulate<M>(S::load(constants_ + i) - level, normals_ + i, capacity_, v, inputs_));
    }
    const int worst = leader.position();
    if (worst < 0) return false;
    gather<M>(normals_ + worst, capacity_, inputs_, row.normal);
    row.constant = constants_[worst];
    return true;
  }

  /// Takes the place of the oldest facet.
  void add(const Real* facet, const Row<Real>& row) {
    const int place = counts_[kNext];
    counts_[kNext] = place + 1 == capacity_ ? 0 : place + 1;
    counts_[kStored] = larger(counts_[kStored], place + 1);
    for (int i = 0; i < states_; ++i) facets_[i * capacity_ + place] = facet[i];
    for (int j = 0; j < inputs_; ++j) normals_[j * capacity_ + place] = row.normal[j];
    constants_[place] = row.constant;
  }

 private:
  using S = Simd<Real>;
  enum Count { kStored, kNext, kCounts };

  int states_;
  int inputs_;
  int capacity_;
  Real* facets_;
  Real* normals_;
  Real* constants_;
  int* counts_;
};

/// The rows that a set with a gauge oracle (oracle.hpp) puts on the input, found as cutting planes.
template <class Real, class Oracle, int M>
class Cuts {
 public:
  using Data = typename Oracle::Data;

  SETCBF_INLINE Cuts(const FilterData<Real>& filter, const Data& data, Arena<Real>& arena)
      : plant_(filter.plant),
        tuning_(filter.tuning),
        robust_level_(data.robust_level),
        oracle_(data, arena),
        barrier_(plant_, true, arena),
        core_(plant_, tuning_.robust, arena),
        drift_(arena.reals(plant_.states)),
        next_(arena.reals(plant_.states)),
        facet_(arena.reals(plant_.states)) {}

  void reset() {
    oracle_.reset();
    barrier_.reset();
    core_.reset();
  }

  Real gauge(const Real* y) { return oracle_.gauge(y); }

  template <int N>
  Real begin(const Real* y, const Real* drift, bool gauge_wanted) {
    copy(drift, plant_.states, drift_);
    barrier_.begin(drift);
    core_.begin(drift);
    return gauge_wanted ? oracle_.gauge(y) : 0;
  }

  Side find(const Real* v, const Levels<Real>& levels, Row<Real>& row) {
    const bool robust = tuning_.robust && levels.barrier > robust_level_ * levels.robust;
    row.tier = kRobust;
    if (robust && core_.find(v, levels.robust, row)) return Side::outside;
    row.tier = kBarrier;
    if (barrier_.find(v, levels.barrier, row)) return Side::outside;

    const int states = plant_.states;
    copy<Real>(drift_, states, next_);
    for (int j = 0; j < inputs(); ++j) {
      for (int i = 0; i < states; ++i) next_[i] += plant_.B[j * states + i] * v[j];
    }
    const Side side =
        take(oracle_.separate(next_, levels.barrier, facet_), v, levels.barrier, barrier_, row);
    if (side != Side::inside || !robust) return side;
    row.tier = kRobust;
    return take(oracle_.separate_core(next_, levels.robust, facet_), v, levels.robust, core_, row);
  }

 private:
  SETCBF_INLINE int inputs() const { return extent<M>(plant_.inputs); }

  /// Makes a row of the oracle's facet. One that does not cut v off is no use: then the two
  /// disagree by more than the tolerance, and the answer is unknown.
  Side take(Side side, const Real* v, Real level, CutPool<Real, M>& pool, Row<Real>& row) {
    if (side != Side::outside) return side;
    const int states = plant_.states;
    for (int j = 0; j < inputs(); ++j)
      row.normal[j] = dot<Real>(facet_, plant_.B.data + j * states, states);
    row.constant = dot<Real>(facet_, drift_, states);
    const Real value = row.constant + dot<Real>(row.normal, v, inputs());
    if (!(value > level - tuning_.tolerance * larger(level, Real{1}) && is_finite(value)))
      return Side::unknown;
    pool.add(facet_, row);
    return Side::outside;
  }

  const PlantData<Real>& plant_;
  const TuningData<Real>& tuning_;
  Real robust_level_;
  Oracle oracle_;
  CutPool<Real, M> barrier_;
  CutPool<Real, M> core_;
  Real* drift_;
  Real* next_;
  Real* facet_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
