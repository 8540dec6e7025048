// Invariant hulls of points, without their facets, by vertex control (Gutman and Cwikel, 1986).
// With a disturbance the condition is gauge(A y + B v) + gauge(W) <= 1 at each vertex, which is
// only sufficient. Each pass costs one HullStepProgram for each point.
#pragma once

#include <optional>

#include "model/model.hpp"
#include "sets/hull.hpp"
#include "synthesis/polytope/polytopes.hpp"

namespace setcbf::internal {

/// A hull is kept by its facets when it has at most this many, in at most this many states.
constexpr Index kFewFacets = 4'000;
constexpr Index kMostFacetedStates = 7;

/// Augmented states in the user's units, one per row, as states of the normalised plant.
Matrix normalised_points(const Matrix& points, const Model& model);

/// Whether 0 is in the interior of the hull of the points.
bool surrounds_origin(const Matrix& points);

/// A bound on the gauge of every disturbance in the hull of the points; infinite if there is none.
double disturbance_gauge_bound(const Matrix& points, const Disturbance& disturbance);

/// Decides whether the hull lies within the state limits and is invariant with this contraction.
/// With a disturbance the test is only sufficient, so the answer may be undecided.
/// Precondition: the hull surrounds the origin.
Certified<Hull> certify_hull(const Matrix& points, const Plant& plant, double contraction,
                             const Progress& progress = {});

/// A factor in [0, 1] for each point, as large as was found, such that the hull of the scaled
/// points is invariant. Nothing when that hull loses its interior or the budget of work runs out.
/// Each move goes too far by a share `slack` at first, and by more as they go on, so that they end.
/// Precondition: the points are within the state limits and surround the origin.
std::optional<Vector> shrink_to_invariant(const Matrix& points, const Plant& plant,
                                          double contraction, const Progress& progress = {},
                                          double slack = 1e-5);

}  // namespace setcbf::internal
