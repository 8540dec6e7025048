// While a request presses against a limit c x <= h, the filter holds c x at h, and the rest of the
// state follows the zeros of c (zI - A)^-1 B. Sampling puts such zeros at -1 and beyond (Astrom,
// Hagander and Sternby, 1984), so the input alternates. For a zero z0, the row
//
//     f = c (A - z1 I) (A - z0 I)^-1 (1 - z0) / (1 - z1)
//
// has that zero at z1, and equals c at every equilibrium. It leads c by a sample or so: for a mass
// and z1 = 0 it is position + speed dt / 2. As a further limit it is the one that the plant rests
// on.
#pragma once

#include <optional>

#include "model/model.hpp"

namespace setcbf::internal {

/// The model's frame with such a row for each limit that has a zero which makes the input
/// alternate. Nothing where no limit has one. Precondition: `target`, which is z1, is in (-1, 1).
std::optional<Frame> with_lead_rows(const Problem& problem, const Model& model, double target);

}  // namespace setcbf::internal
