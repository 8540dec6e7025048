// The most multiply-adds of an online step (docs/budget.md), read off the runtime's loops. Tests
// count them with a number type of their own, so a change to a loop that passes its term shows
// there.
#pragma once

#include "filter/layout/layout.hpp"
#include "setcbf/summary.hpp"

namespace setcbf::internal {

Work work_bound(const runtime::FilterData<double>& filter, const SetData& set);

/// Of one iteration of the ellipsoid method over this many inputs, but for its rows.
double ellipsoid_work(double inputs);

/// Of frame.h in a step, with the product of A and the state.
double frame_work(const runtime::PlantData<double>& plant);

}  // namespace setcbf::internal
