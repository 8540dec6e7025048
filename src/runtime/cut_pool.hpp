#pragma once

#include "runtime/common/row.hpp"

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
    typename S::ArgMax largest(level);
    for (int i = 0; i < counts_[kStored]; i += S::kLanes) {
      largest.see(accumulate<M>(S::load(constants_ + i), normals_ + i, capacity_, v, inputs_), i);
    }
    const int worst = largest.position();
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

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
