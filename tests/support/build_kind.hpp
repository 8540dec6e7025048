#pragma once

namespace setcbf::test {

/// Sanitized code is about ten times slower, so the longest runs take fewer steps there.
#ifdef SETCBF_SANITIZED
constexpr bool kSanitized = true;
#else
constexpr bool kSanitized = false;
#endif

}  // namespace setcbf::test
