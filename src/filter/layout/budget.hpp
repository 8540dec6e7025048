// How `filter.max_iterations` is shared within a step (docs/budget.md).
#pragma once

#include "filter/layout/layout.hpp"

namespace setcbf::internal {

struct Budget {
  int solver = 0;                   ///< The rows that the solver may add.
  int pivots = runtime::kNoBudget;  ///< Of an oracle, over all its solves.
  int search = 0;                   ///< The iterations of a runtime::EllipsoidMethod.
};

/// Throws Refusal, naming the least budget, when the set's form is not proved safe under this one.
Budget divide_budget(const FilterOptions& options, const SetTables& set, const Numerics& numerics,
                     const Layout& layout);

/// Throws Refusal with the cause when the budget is below the least.
void require_budget(int budget, int least, const char* cause);

/// The pivots of an oracle that a unit of the budget buys.
int pivots_per_iteration(const SetData& set);

/// The most iterations of a step, as the summary states them.
int iteration_bound(const runtime::FilterData<double>& filter, const SetRounding& set);

/// Whether to list the facets of a set that need not be listed. Under a budget, several inputs are
/// better off with a witness, which is safe under any.
bool prefers_facets(const FilterOptions& options, Index inputs);

}  // namespace setcbf::internal
