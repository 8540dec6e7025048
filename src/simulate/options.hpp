#pragma once

#include "setcbf/simulate.hpp"

namespace setcbf::internal {

/// Checks the options against the plant and fills in their defaults. Throws InputError. With
/// measured parameters `x0` may stay empty, since the equilibrium depends on their first values.
SimulationOptions complete(SimulationOptions options, const Design& design);
StudyOptions complete(StudyOptions study, const Design& design);

/// Resets the filter, with the remembered inputs at rest for these measured parameters. Returns
/// the state of that equilibrium.
Vector start_at_rest(Filter& filter, const Vector& measured);

}  // namespace setcbf::internal
