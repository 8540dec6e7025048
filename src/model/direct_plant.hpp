#pragma once

#include "model/model.hpp"

namespace setcbf::internal {

/// The normalised plant with the remembered inputs as a shift register, driven by the scaled input
/// itself. It is `Model::plant` unless there is a rate limit, which it leaves out.
Plant direct_plant(const Sampled& sampled, const Frame& frame);

/// The limits of that plant that hold both a state and an input, as rows on [y; v].
Matrix output_rows(const Plant& plant);

}  // namespace setcbf::internal
