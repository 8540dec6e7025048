// From a design to the constant data that the runtime works on.
#pragma once

#include <variant>

#include "filter/numerics.hpp"
#include "filter/storage.hpp"
#include "runtime/halfspaces.hpp"
#include "runtime/hull_data.hpp"
#include "runtime/predictive_data.hpp"
#include "runtime/zonotope_data.hpp"
#include "sets/safe_set.hpp"

namespace setcbf::internal {

struct Layout {
  const Model& model;
  const Numerics& numerics;
  bool robust;  ///< There is a disturbance, and the filter is to allow for it.
  Storage& storage;
};

runtime::FilterData<double> lay_out_filter(const FilterOptions& options, double shrink, bool listed,
                                           const Layout& layout);

/// Precondition of each: `check` has accepted the set's sizes.
runtime::HalfspaceData<double> lay_out(const Polytope& set, const Layout& layout);
runtime::PredictiveData<double> lay_out(const Predictive& set, const Layout& layout);
runtime::HullData<double> lay_out(const Hull& set, const Layout& layout);
runtime::ZonotopeData<double> lay_out_generators(const Zonotope& set, const Layout& layout);

using SetData = std::variant<runtime::HalfspaceData<double>, runtime::HullData<double>,
                             runtime::ZonotopeData<double>, runtime::PredictiveData<double>>;

/// By its facets where they are few, as in a product of small zonotopes, else by its generators.
SetData lay_out(const Zonotope& set, const Layout& layout);

SetData lay_out_set(const SafeSet& set, const Layout& layout);

}  // namespace setcbf::internal
