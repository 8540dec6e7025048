// The steps that are written in C99, compiled with Counted as their number. Each takes a struct
// that was bound for double, and the remembered inputs.
#pragma once

#include "support/counted.hpp"

namespace setcbf::test {

int counted_law_step(const void* bound, Counted* memory, const Counted* x, Counted s, Counted* u,
                     Counted* h);

/// `memory` is the start of a workspace of `counted_network_size` numbers.
int counted_network_step(const void* bound, Counted* memory, const Counted* x, Counted s,
                         Counted* u, Counted* h);
int counted_network_size(const void* bound);

}  // namespace setcbf::test
