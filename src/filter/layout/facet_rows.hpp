#pragma once

#include "model/model.hpp"
#include "sets/polytope.hpp"

namespace setcbf::internal {

/// A polytope's facets as a step sees them, in the order of its file.
struct FacetRows {
  FacetRows(const Polytope& set, const Model& model, bool robust);

  Matrix facets;
  Matrix normals;    ///< facets * B.
  Vector w_support;  ///< Zeros unless the filter is robust.
};

}  // namespace setcbf::internal
