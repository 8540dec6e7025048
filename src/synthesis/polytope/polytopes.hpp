// Invariant polytopes of a normalised plant, for every method that needs one.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/plant.hpp"
#include "sets/polytope.hpp"

namespace setcbf::internal {

/// The answer to "is this set invariant?".
template <class Set>
struct Certified {
  enum class Answer {
    proved,
    breaks_limit,   ///< `witness` is in the set and outside the state limits.
    not_invariant,  ///< No input takes `witness`, which is in the set, where it must go.
    undecided,
  };

  Answer answer = Answer::undecided;
  Set set;  ///< With its certificate when proved, and without one otherwise.
  Vector witness;
  double excess = 0;  ///< By how much the witness fails, as a share of the limit or the set.

  bool proved() const { return answer == Answer::proved; }
};

/// Decides whether rows * y <= 1 lies within the state limits and is robustly invariant with this
/// contraction. The rows are kept as they are. The certificate has the best contraction found.
/// Precondition: the set is bounded (see `open_sides`).
Certified<Polytope> certify_rows(const Matrix& rows, const Plant& plant, double contraction = 1,
                                 const Progress& progress = {});

/// The same for the convex hull of points, one per row. Nothing when it has more than about
/// `max_facets` facets, or 0 is not in its interior.
std::optional<Certified<Polytope>> certify_points(const Matrix& points, const Plant& plant,
                                                  double contraction, Index max_facets);

/// The rows with the certificate for v = gain * y + offset; `check` says what that proves.
/// An empty offset is 0. Nothing when the set is unbounded or a solve fails.
std::optional<Polytope> with_feedback(const Matrix& rows, const Plant& plant, const Matrix& gain,
                                      const Vector& offset = {});

/// How far out, in normalised units, a set is closed on a side where it would be unbounded.
constexpr double kOpenSideLimit = 100;

/// The largest set that v = gain * y keeps within the limits, robustly and with this contraction,
/// without redundant rows. It needs no vertices, so it works in any dimension. The certificate
/// also holds for a plant whose limits are looser by a factor, or whose disturbance is smaller.
/// Nothing when there is no such set around 0, or it has more than `max_facets` facets.
std::optional<Polytope> invariant_under_gain(const Plant& plant, const Matrix& gain,
                                             double contraction = 1, Index max_facets = 5'000,
                                             const Progress& progress = {});

struct LargestOptions {
  double contraction = 1;
  double room = 0;  ///< For rounding (room.hpp). The share is of the maximal set without it.
  Index max_facets = 2'000;
  Matrix include;            ///< States that the set must contain, one per row.
  double effort = 1;         ///< Scales the budget of work.
  bool any_will_do = false;  ///< Stop at the first proved set.
  Progress progress;
};

struct Largest {
  enum class Outcome {
    maximal,      ///< The set is the maximal one with that room.
    inner,        ///< The set is a proved part of it.
    none_exists,  ///< No invariant set has 0 in its interior.
    excludes,     ///< No invariant set contains the state `missing`.
    over_budget,  ///< Nothing was proved, or nothing that contains `missing`.
  };

  Outcome outcome = Outcome::over_budget;
  Polytope set;
  std::optional<double> share;  ///< A lower bound on its share of the maximal set's volume.
  Vector missing;               ///< A row of `include`, or empty.

  bool found() const { return outcome == Outcome::maximal || outcome == Outcome::inner; }
};

/// The largest invariant polytope of `plant` inside rows * y <= 1 that the budget allows. It is
/// certified for `proved_for`, which is `plant` or has more room than it.
/// Precondition: the rows and the state limits together bound the set.
Largest largest_inside(const Matrix& rows, const Plant& plant, const Plant& proved_for,
                       const LargestOptions& options);

}  // namespace setcbf::internal
