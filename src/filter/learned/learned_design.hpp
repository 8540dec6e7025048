#pragma once

#include "filter/design_data.hpp"

namespace setcbf::internal {

/// Checks again what the record claims of its learned model, and puts that in the summary. With a
/// network, it also replaces the kernel. Throws InputError, or Refusal when a claim is false.
/// Precondition: the rest of the design is complete.
void adopt_learned(DesignData& design);

/// A bound on |y|_1 over the next states that the search of a network's filter can try from the
/// set.
double next_state_extent(const DesignData& design, const Network& network);

/// Sets `make_kernel`, and returns the most evaluations of the network in one step.
int use_network_kernel(DesignData& design);

/// A bound on the gauge of every disturbance that the filter allows for.
double disturbance_gauge(const DesignData& design);

/// How far a network's filter keeps from the boundary. It covers the rounding of the plant's step.
double network_margin(const DesignData& design);

/// What float can add to a network's error; in double that is part of the error. It is 0 too where
/// the filter has no proof that it could save.
double network_float_error(const DesignData& design);

}  // namespace setcbf::internal
