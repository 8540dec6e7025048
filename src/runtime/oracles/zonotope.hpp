#pragma once

#include "runtime/oracles/zonotope_simplex.hpp"
#include "runtime/oracles/zonotope_witness.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The gauge oracle (oracle.hpp) of a zonotope: the largest of its factors' gauges. The state and
/// the next states share a basis, since each is usually near the one before.
template <class Real>
class ZonotopeOracle {
 public:
  using Data = ZonotopeData<Real>;
  using Witness = ZonotopeWitness<Real>;

  SETCBF_INLINE ZonotopeOracle(const Data& data, Arena<Real>& arena, int* budget = nullptr)
      : data_(data),
        budget_(budget),
        part_(arena.reals(data.states.size)),
        shares_(arena.reals(data.set.ahead.size)),
        set_arena_(arena) {
    each_factor(data.set, arena, [](ZonotopeSimplex<Real>&, const Place&) {});
    core_arena_ = arena;
    each_factor(data.core, arena, [](ZonotopeSimplex<Real>&, const Place&) {});
  }

  void reset() {
    const auto forget = [](ZonotopeSimplex<Real>& simplex, const Place&) { simplex.reset(); };
    Arena<Real> arena = set_arena_;
    each_factor(data_.set, arena, forget);
    each_factor(data_.core, arena, forget);
  }

  Real gauge(const Real* y, Real* z = nullptr) { return largest_gauge(false, y, -1, nullptr, z); }

  Side separate(const Real* y, Real level, Real* facet, Real* z = nullptr) {
    return side_of(largest_gauge(false, y, larger(level, Real{0}), facet, z), level);
  }

  Side separate_core(const Real* y, Real level, Real* facet, Real* z = nullptr) {
    return side_of(largest_gauge(true, y, larger(level, Real{0}), facet, z), level);
  }

 private:
  struct Place {
    int size;
    const int* states;
    const Real* preconditioner;
    int first_share;
  };

  template <class Visit>
  SETCBF_INLINE void each_factor(const SegmentEnds<Real>& ends, Arena<Real>& arena, Visit visit) {
    Place place{0, data_.states.data, data_.preconditioner.data, 0};
    SegmentTable<Real> table{0, 0, 0, data_.directions.data, ends.behind.data, ends.ahead.data, 0};
    for (int f = 0; f < ends.lipschitz.size; ++f) {
      place.size = table.states = data_.sizes[3 * f];
      table.count = data_.sizes[3 * f + 1];
      table.pivot_bound = data_.sizes[3 * f + 2];
      table.lipschitz = ends.lipschitz[f];
      ZonotopeSimplex<Real> simplex(table, arena, budget_);
      visit(simplex, place);
      place.states += place.size;
      place.preconditioner += place.size * padded(place.size);
      place.first_share += padded(table.count);
      table.directions += place.size * padded(table.count);
      table.behind += padded(table.count);
      table.ahead += padded(table.count);
    }
  }

  /// As settle_gauge. Each factor need only be compared with the largest gauge before it.
  Real largest_gauge(bool core, const Real* y, Real level, Real* facet, Real* z) {
    Real largest = 0;
    Arena<Real> arena = core ? core_arena_ : set_arena_;
    each_factor(
        core ? data_.core : data_.set, arena,
        [&](ZonotopeSimplex<Real>& simplex, const Place& place) {
          for (int i = 0; i < place.size; ++i) part_[i] = y[place.states[i]];
          multiply<Real>(place.preconditioner, place.size, part_, place.size, simplex.point());
          Real size = 0;
          const Real gauge = settle_gauge(simplex, place.size, level, size);
          if (z != nullptr) simplex.write_shares(size, shares_ + place.first_share);
          if (gauge > largest || !(gauge >= 0)) largest = gauge;
          if (facet == nullptr || !(gauge > level)) return;
          level = gauge;
          fill<Real>(facet, data_.states.size, 0);
          for (int i = 0; i < place.size; ++i) {
            facet[place.states[i]] =
                dot(place.preconditioner + i * padded(place.size), simplex.facet(), place.size);
          }
        });
    if (z != nullptr) write_coefficients(core ? data_.certificate.core : data_.certificate.set, z);
    return largest;
  }

  /// Parallel generators are one direction of a factor, and each takes that direction's share.
  void write_coefficients(const GeneratorEnds<Real>& ends, Real* z) const {
    const Array<int>& places = data_.certificate.places;
    for (int j = 0; j < places.size; ++j) {
      const int place = places[j];
      const Real share = place > 0 ? shares_[place - 1] : place < 0 ? -shares_[-place - 1] : 0;
      z[j] = share * (share < 0 ? ends.behind[j] : ends.ahead[j]);
    }
  }

  const Data& data_;
  int* budget_;
  Real* part_;
  Real* shares_;
  Arena<Real> set_arena_;
  Arena<Real> core_arena_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
