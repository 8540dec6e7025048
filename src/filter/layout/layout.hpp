// From a design to the constant data that the runtime works on.
#pragma once

#include <variant>

#include "design/numerics.hpp"
#include "filter/layout/storage.hpp"
#include "runtime/halfspace_data.hpp"
#include "runtime/oracles/hull_data.hpp"
#include "runtime/oracles/implicit_data.hpp"
#include "runtime/oracles/predictive_data.hpp"
#include "runtime/oracles/zonotope_data.hpp"
#include "sets/safe_set.hpp"

namespace setcbf::internal {

struct Layout {
  const Model& model;
  const Proof& proof;
  bool robust;  ///< There is a disturbance, and the filter is to allow for it.
  Storage& storage;
  bool explicit_law = false;
};

using SetData = std::variant<runtime::HalfspaceData<double>, runtime::HullData<double>,
                             runtime::ZonotopeData<double>, runtime::PredictiveData<double>,
                             runtime::ImplicitData<double>>;

/// A set's tables, which serve both precisions, and how rounding acts on them.
struct SetTables {
  SetData data;
  SetRounding rounding;
  Vector open = {};  ///< As in PlantData.
};

/// The tables of a gauge oracle alone, without its certificate. Precondition of each: `check` has
/// accepted the set's sizes.
runtime::PredictiveData<double> lay_out_oracle(const Predictive& set, const Layout& layout);
runtime::ImplicitData<double> lay_out_oracle(const Implicit& set, const Layout& layout);
runtime::HullData<double> lay_out_oracle(const Hull& set, const Layout& layout);
runtime::ZonotopeData<double> lay_out_oracle(const Zonotope& set, const Layout& layout);

/// All that a step needs, under the same precondition.
SetTables lay_out(const Polytope& set, const Layout& layout);
SetTables lay_out(const Predictive& set, const Layout& layout);
SetTables lay_out(const Implicit& set, const Layout& layout);
SetTables lay_out(const Hull& set, const Layout& layout);
SetTables lay_out(const Zonotope& set, const Layout& layout);

/// With `may_list`, a zonotope goes by its facets where they are few, as in a product of small
/// ones.
SetTables lay_out_set(const SafeSet& any, bool may_list, const Layout& layout);

/// Throws Refusal when the set's form is not proved safe under `max_iterations`.
runtime::FilterData<double> lay_out_filter(const FilterOptions& options, double shrink,
                                           const SetTables& set, const Numerics& numerics,
                                           const Layout& layout);

}  // namespace setcbf::internal
