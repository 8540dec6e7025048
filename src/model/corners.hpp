#pragma once

#include <string>

#include "base/types.hpp"

namespace setcbf::internal {

/// The corners of H w <= h, one per column, by trying every choice of rows. It needs no solver, so
/// a filter file's disturbance can be rebuilt on loading. Flat regions are fine.
///
/// Throws InputError about `key` when the region is empty, unbounded, or has too many choices.
Matrix corners_by_trial(const Matrix& H, const Vector& h, const std::string& key);

}  // namespace setcbf::internal
