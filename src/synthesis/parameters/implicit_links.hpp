#pragma once

#include "verify/schedule_check.hpp"

namespace setcbf::internal {

/// A link between two implicit sets. Its map gives each plan the one of the other set that is
/// nearest in least squares. Its weights show as much as they can, but no level above `enough`.
Link find_link(const ProvedSet& from, const ProvedSet& to, double margin, double enough);

}  // namespace setcbf::internal
