// Limits between the samples (docs/between-samples.md). Over one sample the value of a limit is
//
//     f(t) = r exp(M t) p,    p = [x; u; w; 1],
//
// with u and w held. On each piece of the sample, of length d, f is within d^4 / 384 max|f''''| of
// its cubic Hermite interpolant, which lies in the hull of its Bernstein control points (Farouki,
// 2012). Those are linear in p, and so become limits at the samples. Where the plant moves little
// in a sample, the chord does instead, with the remainder dt^2 / 8 max|f''|.
#pragma once

#include <map>
#include <vector>

#include "model/sampled.hpp"

namespace setcbf::internal {

constexpr int kMostPieces = 64;
constexpr int kFinestPiece = 20;

/// How one limit is enclosed over a sample.
struct Subdivision {
  /// The pieces in their order, each 2^-level of the sample. Empty for the chord.
  std::vector<int> levels;
  /// The control points allow for every input within its bounds, and so hold only the state.
  bool uncoupled = false;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("levels", self.levels);
    visit("uncoupled", self.uncoupled);
  }
};

/// The course of a continuous plant over one sample, from any point within its bounds. A *row* is
/// a linear function of p, which counts from the middle of those bounds.
class Course {
 public:
  /// Precondition: the problem is continuous.
  Course(const Problem& problem, const Sampled& plant);

  /// Of a limit's normal over [x; u].
  Vector row_of(const Vector& normal) const;

  /// The row's value at the end of a piece.
  Vector after(const Vector& row, int level);

  /// On a piece that starts with this row, the most that f exceeds its chord (`order` 2) or its
  /// cubic (`order` 4) by. Infinite where that depends on a quantity without bounds.
  double remainder(const Vector& row, int order, int level) const;

  /// Not 0 for each of [x; u] that such a remainder depends on.
  Vector remainder_pattern(const Vector& row, int order) const;

  /// The inner control points of all pieces, and the largest remainder. Each end of a piece lies
  /// between two of them, or is a sample.
  struct Enclosure {
    std::vector<Vector> points;
    double remainder = 0;
  };
  Enclosure enclose(const Vector& row, const std::vector<int>& levels);

  /// The most that the inputs add to a row.
  double input_share(const Vector& row) const;

  /// The limit over [x; u] that keeps `row <= bound` under every disturbance, in its last entry.
  Vector as_limit(Vector row, double bound, bool uncoupled) const;

  /// The value of a limit's normal at the middle.
  double middle_of(const Vector& normal) const { return normal.dot(middle_.head(normal.size())); }

 private:
  Index states_;
  Index inputs_;
  Matrix rates_;  // M times the sampling period
  Vector middle_;
  Vector radius_;
  std::vector<Matrix> peaks_;  // for each level, a bound on |exp(M t)| over such a piece
  std::map<int, Matrix> transitions_;
};

/// Tightens the limits of `plant` and adds to them, so that where they hold at the samples, those
/// of `actual` hold at all times. Precondition: `plant` is `actual` with further bounds.
void keep_between_samples(const Problem& problem, const Sampled& actual,
                          const std::vector<Subdivision>& subdivisions, Sampled& plant);

}  // namespace setcbf::internal
