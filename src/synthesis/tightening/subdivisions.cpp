// Each limit gets the fewest control points that give away little of it.
#include <algorithm>
#include <utility>

#include "base/linalg.hpp"
#include "synthesis/tightening/choose.hpp"

namespace setcbf::internal {
namespace {

// As shares of the way from the equilibrium to a limit: what a remainder or the inputs may take,
// and the most that this is raised to while the limits get too many points.
constexpr double kCourseTolerance = 0.002;
constexpr double kMostCourseTolerance = 0.02;
constexpr std::size_t kMostControlPoints = 240;

/// Control points stand off the curve by about a third of what the chord does. That costs nothing
/// at rest, so it may be this many tolerances, and needs no pieces below the second level.
constexpr double kHullTolerances = 15;
constexpr int kFinestForHull = 2;

class Subdivider {
 public:
  Subdivider(const Problem& problem, const Model& model, const Ranges& ranges)
      : ranges_(ranges),
        frame_(model.frame),
        course_(problem, with_all(model.enclosed, ranges)),
        limits_(limits_on_states(model.enclosed)),
        slack_(limits_.h - limits_.H * stack(frame_.x_eq, frame_.u_eq)) {}

  std::vector<Subdivision> divide_all() {
    for (double tolerance = kCourseTolerance;; tolerance *= 2) {
      std::vector<Subdivision> all;
      std::size_t points = 0;
      for (Index i = 0; i < slack_.size(); ++i) {
        all.push_back(divide(row(i), tolerance * slack_(i)));
        points += 2 * all.back().levels.size();
      }
      if (points <= kMostControlPoints || 2 * tolerance > kMostCourseTolerance) return all;
    }
  }

  /// Imposes the ranges that the subdivisions depend on.
  void impose_ranges(Tightening& tightening) {
    const Index m = frame_.u_eq.size();
    for (Index i = 0; i < slack_.size(); ++i) {
      const Subdivision& subdivision = tightening.between[i];
      Vector used = course_.remainder_pattern(row(i), subdivision.levels.empty() ? 2 : 4);
      for (const Vector& point : course_.enclose(row(i), subdivision.levels).points) {
        if (subdivision.uncoupled) used.tail(m) += point.segment(used.size() - m, m).cwiseAbs();
      }
      for (Index j = 0; j < used.size(); ++j) {
        if (used(j) != 0) ranges_.impose(j, tightening);
      }
    }
  }

  /// Takes the inputs out of every control point. They keep as much of their range as their share
  /// in each point leaves them, and the states get the rest.
  void uncouple(Tightening& tightening) {
    const Index n = frame_.x_eq.size();
    const Index m = frame_.u_eq.size();
    const Vector up = ranges_.upper.tail(m) - frame_.u_eq;
    const Vector down = ranges_.lower.tail(m) - frame_.u_eq;
    double kept = 1;
    for (Index i = 0; i < slack_.size(); ++i) {
      if (std::exchange(tightening.between[i].uncoupled, true)) continue;
      for (const Vector& point : course_.enclose(row(i), tightening.between[i].levels).points) {
        const Vector effect = point.segment(n, m);
        const double by_inputs = effect.cwiseProduct(up).cwiseMax(effect.cwiseProduct(down)).sum();
        const double by_states = point.head(n).cwiseAbs().dot(frame_.x_scale);
        if (by_inputs > 0.1 * slack_(i))
          kept = std::min(kept, std::max(slack_(i) / (by_inputs + std::max(by_states, slack_(i))),
                                         0.1 * slack_(i) / by_inputs));
      }
    }
    Ranges narrow = ranges_;
    narrow.upper.tail(m) = frame_.u_eq + kept * up;
    narrow.lower.tail(m) = frame_.u_eq + kept * down;
    for (Index j = 0; j < m && kept < 1; ++j) narrow.impose(n + j, tightening);
  }

 private:
  static Sampled with_all(const Sampled& plant, const Ranges& ranges) {
    Tightening all;
    all.lower = ranges.lower;
    all.upper = ranges.upper;
    return with_ranges(plant, all);
  }

  Vector row(Index limit) const { return course_.row_of(limits_.H.row(limit)); }

  /// Whether the chord would close a side that the cubic leaves open.
  bool chord_closes_a_side(const Vector& start) const {
    const Vector chord = course_.remainder_pattern(start, 2);
    const Vector cubic = course_.remainder_pattern(start, 4);
    for (Index j = 0; j < chord.size(); ++j) {
      if (ranges_.arbitrary[j] && chord(j) != 0 && cubic(j) == 0) return true;
    }
    return false;
  }

  Subdivision divide(const Vector& start, double tolerance) {
    Subdivision result;
    if (course_.remainder(start, 2, 0) > tolerance || chord_closes_a_side(start)) {
      for (double allowed = tolerance; result.levels.empty(); allowed *= 4) {
        add_pieces(start, 0, allowed, result.levels);
        // No tolerance helps a remainder without a bound, which the tightening then refuses.
        if (result.levels.size() > kMostPieces)
          result.levels.assign(allowed > 1e3 * tolerance ? 1 : 0, 0);
      }
    }
    const std::vector<Vector> points = course_.enclose(start, result.levels).points;
    result.uncoupled = std::all_of(points.begin(), points.end(), [&](const Vector& point) {
      return course_.input_share(point) <= tolerance;
    });
    return result;
  }

  /// Halves a piece until its parts fit, or are too many. Returns the row at its end.
  Vector add_pieces(const Vector& start, int level, double tolerance, std::vector<int>& levels) {
    const bool fits = course_.remainder(start, 4, level) <= tolerance &&
                      (level >= kFinestForHull ||
                       course_.remainder(start, 2, level) <= 3 * kHullTolerances * tolerance);
    if (!fits && level < kFinestPiece && levels.size() <= kMostPieces) {
      const Vector middle = add_pieces(start, level + 1, tolerance, levels);
      return add_pieces(middle, level + 1, tolerance, levels);
    }
    levels.push_back(level);
    return course_.after(start, level);
  }

  const Ranges& ranges_;
  const Frame& frame_;
  Course course_;
  Halfspaces limits_;
  Vector slack_;
};

}  // namespace

void choose_subdivisions(const Problem& problem, const Model& model, const Ranges& ranges,
                         bool uncoupled, Tightening& tightening) {
  Subdivider subdivider(problem, model, ranges);
  tightening.between = subdivider.divide_all();
  if (uncoupled) subdivider.uncouple(tightening);
  subdivider.impose_ranges(tightening);
}

}  // namespace setcbf::internal
