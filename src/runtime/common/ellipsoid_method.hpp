#pragma once

#include "runtime/common/ellipsoid.h"
#include "runtime/common/row.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// Minimises the highest of some rows over a box and some limits, by the ellipsoid method
/// (ellipsoid.h). The box must be finite. `filter/layout/budget.cpp` bounds the iterations that it
/// needs, each of which is one pass over the rows.
template <class Real>
class EllipsoidMethod {
 public:
  SETCBF_INLINE EllipsoidMethod(int size, Arena<Real>& arena)
      : size_(size), numbers_(arena.reals(ELLIPSOID_NUMBERS(size) + 3 * size)) {}

  /// Where the caller writes the box.
  Real* low() { return numbers_ + ELLIPSOID_NUMBERS(size_); }
  Real* high() { return low() + size_; }
  /// Scratch for a row's normal.
  Real* normal() { return high() + size_; }

  /// Replaces `best`, whose level is `least`, by any lower point that it sees. It stops at the
  /// level `enough`, or within `tolerance` of the least level.
  ///
  /// `broken(v, row)` is true when it has written a limit that v breaks. `highest(v, normal)`
  /// returns the highest row at v, and writes its normal.
  template <class Broken, class Highest>
  void run(Broken broken, Highest highest, Real enough, Real tolerance, int iterations, Real least,
           Real* best) {
    ellipsoid_start<Real>(size_, low(), high(), numbers_);
    const Real* centre = numbers_;
    for (int k = 0; k < iterations; ++k) {
      Row<Real> row{normal(), 0, 0, kHard};
      Real depth = 0;
      if (broken(centre, row)) {
        depth = row.constant + dot<Real>(row.normal, centre, size_) - row.rhs;
      } else {
        const Real level = highest(centre, row.normal);
        if (level < least) {
          least = level;
          copy(centre, size_, best);
        }
        if (least <= enough) return;
        depth = level - least + tolerance;
      }
      if (ellipsoid_cut<Real>(size_, row.normal, depth, numbers_) == 0) return;
    }
  }

 private:
  int size_;
  Real* numbers_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
