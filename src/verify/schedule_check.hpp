// The two claims behind a set that follows measured parameters (docs/parameters.md): each cell's
// set can be made to shrink, and once it has shrunk it lies in those of its neighbours.
#pragma once

#include "model/model.hpp"
#include "sets/link.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {

/// The plants at the corners of a scheduled model's box of measured parameters, whose constant
/// terms are part of their disturbances. The input matrix is the same in all, so inputs for these
/// mix to one for any plant between them. They also cover the set when it is shrunk to the floor.
std::vector<Plant> corner_plants(const Model& model);

/// The worst of the corners. The set's own certificate has the inputs for the first, and `inputs`
/// those for the others.
Proof check_corners(const Polytope& set, const std::vector<Matrix>& inputs, const Model& model);

struct ProvedSet {
  const Model& model;
  const SafeSet& set;
  const Proof& proof;
};

/// Whether they are the same states in the user's units.
bool is_same_set(const ProvedSet& one, const ProvedSet& other);

/// From [point; 1] of one cell's set to the point of another's. A point is a normalised state, or
/// that of an implicit set, for which `hidden` is the link's map. Throws InputError where the two
/// are not of one kind.
Matrix point_map(const ProvedSet& from, const ProvedSet& to, const Matrix& hidden);

/// The other set's facets, as rows on [point; 1] of the first. Their last entry includes what
/// rounding that map to float can add.
Matrix mapped_facets(const ProvedSet& from, const ProvedSet& to, const Matrix& hidden);

/// The largest multiple of the first set, up to 1, that is shown to keep a margin inside the
/// second. `link` is for implicit sets.
double level_inside(const ProvedSet& from, const ProvedSet& to, const Link& link, double margin);

}  // namespace setcbf::internal
