// The error of a learned gauge, in the sense of `Learned::error`: proved, or sampled.
#pragma once

#include <optional>

#include "design/learned.hpp"
#include "model/model.hpp"

namespace setcbf::internal {

/// A bound on the error of a fitted polytope, from the vertices that its certificate lists.
/// Nothing when it lists none, or the source has no `checked_support`.
std::optional<double> proved_error(const Polytope& fit, const SafeSet& source, const Model& model);

/// The largest error at these states, one per column, which have a gauge of 1. A network with
/// biases is tried at other distances along their rays.
double largest_error(const Matrix& rows, const Matrix& boundary);
double largest_error(const Network& network, const Matrix& boundary);

/// The states on which `verify` measures an error again: fewer for a model of more weights.
Matrix probe_states(const SafeSet& set, const Model& model, Index weights);

/// A bound on the error of evaluating a network for |y_i| <= extent_i, in unit roundoffs. It is
/// large where large terms cancel.
double network_rounding(const Network& network, const Vector& extent);

/// Whether branch and bound shows, within its budget of work, that the error is at most `error`.
/// For a network with biases that covers the states with |y|_1 <= extent.
bool proves_error(const Network& network, const SafeSet& set, const Model& model, double extent,
                  double error, const Progress& progress = {});

}  // namespace setcbf::internal
