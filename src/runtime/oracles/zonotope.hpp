#pragma once

#include "runtime/oracles/zonogon.hpp"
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
    each_factor(data.set, arena, [](auto& /*factor*/, const Place& /*place*/) {});
    core_arena_ = arena;
    each_factor(data.core, arena, [](auto& /*factor*/, const Place& /*place*/) {});
  }

  void reset() {
    const auto forget = [](auto& factor, const Place& /*place*/) { reset_factor(factor); };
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

  /// What one call asks for, and has found so far.
  struct Question {
    const SegmentEnds<Real>& ends;
    const Real* y;
    Real level;  ///< Each factor need only be compared with the largest gauge before it.
    Real* facet;
    bool shares;
    Real largest = 0;

    /// True where the factor's facet is now the one to give.
    SETCBF_INLINE bool take(Real gauge) {
      if (gauge > largest || !(gauge >= 0)) largest = gauge;
      if (facet == nullptr || !(gauge > level)) return false;
      level = gauge;
      return true;
    }
  };

  static void reset_factor(ZonotopeSimplex<Real>& simplex) { simplex.reset(); }
  static void reset_factor(const Zonogon<Real>& /*polygon*/) {}

  template <class Visit>
  SETCBF_INLINE void each_factor(const SegmentEnds<Real>& ends, Arena<Real>& arena, Visit visit) {
    Place place{0, data_.states.data, data_.preconditioner.data, 0};
    Zonogon<Real> polygon{0, ends.polygons.data, data_.edges.data};
    const Real* directions = data_.directions.data;
    for (int f = 0; f < ends.lipschitz.size; ++f) {
      place.size = data_.sizes[3 * f];
      const int count = data_.sizes[3 * f + 1];
      if (place.size == 2) {
        polygon.count = count;
        visit(polygon, place);
        polygon.table += polygon.table_size();
        polygon.edges += polygon.edges_size();
      } else {
        ZonotopeSimplex<Real> simplex({place.size, count, data_.sizes[3 * f + 2], directions,
                                       ends.behind.data + place.first_share,
                                       ends.ahead.data + place.first_share, ends.lipschitz[f]},
                                      arena, budget_);
        visit(simplex, place);
        place.preconditioner += place.size * padded(place.size);
        directions += place.size * padded(count);
      }
      place.states += place.size;
      place.first_share += padded(count);
    }
  }

  /// As settle_gauge.
  Real largest_gauge(bool core, const Real* y, Real level, Real* facet, Real* z) {
    Question question{core ? data_.core : data_.set, y, level, facet, z != nullptr};
    Arena<Real> arena = core ? core_arena_ : set_arena_;
    each_factor(question.ends, arena,
                [&](auto& factor, const Place& place) { this->ask(factor, place, question); });
    if (z != nullptr) write_coefficients(core ? data_.certificate.core : data_.certificate.set, z);
    return question.largest;
  }

  SETCBF_INLINE void ask(ZonotopeSimplex<Real>& simplex, const Place& place, Question& question) {
    for (int i = 0; i < place.size; ++i) part_[i] = question.y[place.states[i]];
    multiply<Real>(place.preconditioner, place.size, part_, place.size, simplex.point());
    Real size = 0;
    const Real gauge = settle_gauge(simplex, place.size, question.level, size);
    if (question.shares) simplex.write_shares(size, shares_ + place.first_share);
    if (!question.take(gauge)) return;
    fill<Real>(question.facet, data_.states.size, 0);
    for (int i = 0; i < place.size; ++i) {
      question.facet[place.states[i]] =
          dot(place.preconditioner + i * padded(place.size), simplex.facet(), place.size);
    }
  }

  SETCBF_INLINE void ask(const Zonogon<Real>& polygon, const Place& place, Question& question) {
    const Real x = question.y[place.states[0]];
    const Real y = question.y[place.states[1]];
    int edge = 0;
    const Real gauge = polygon.gauge(x, y, edge);
    if (question.shares) {
      const int first = place.first_share;
      polygon.write_shares(x, y, gauge, edge, question.ends.behind.data + first,
                           question.ends.ahead.data + first, shares_ + first);
    }
    if (!question.take(gauge)) return;
    fill<Real>(question.facet, data_.states.size, 0);
    for (int i = 0; i < 2; ++i) question.facet[place.states[i]] = polygon.facet(edge, i);
  }

  /// Parallel generators are one direction of a factor, and each takes that direction's share.
  void write_coefficients(const GeneratorEnds<Real>& ends, Real* z) const {
    using S = Simd<Real>;
    const ZonotopeCertificate<Real>& certificate = data_.certificate;
    const int count = certificate.places.size;
    for (int j = 0; j < count; ++j) z[j] = shares_[certificate.places[j]] * certificate.signs[j];
    int j = 0;
    for (; j + S::kLanes <= count; j += S::kLanes) {
      const auto share = S::load(z + j);
      S::store(z + j, S::min(share, S::all(0)) * S::load(ends.behind.data + j) +
                          S::max(share, S::all(0)) * S::load(ends.ahead.data + j));
    }
    for (; j < count; ++j) z[j] *= z[j] < 0 ? ends.behind[j] : ends.ahead[j];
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
