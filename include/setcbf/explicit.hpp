#pragma once

#include <cstdint>

#include "setcbf/design.hpp"
#include "setcbf/types.hpp"

namespace setcbf {

struct ExplicitOptions {
  /// The most that the law's tables may take in generated code, in float.
  std::int64_t max_bytes = 1 << 20;
};

/// The same filter as a piecewise-affine law in the state, the request and the step's bound, so
/// that one law serves every `s` and `alpha` (docs/explicit.md). Its summary has `explicit_law`.
///
/// Throws Refusal, with advice, when the set is not given by half-spaces or the law would be too
/// large.
Design make_explicit(const Design& design, const ExplicitOptions& options = {},
                     const Progress& progress = {});

}  // namespace setcbf
