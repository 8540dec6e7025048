#pragma once

#include <cstddef>

namespace setcbf::test {

/// The calls of malloc and its kin that this thread has made. Eigen and `new` both end there.
std::size_t allocations();

}  // namespace setcbf::test
