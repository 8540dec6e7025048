// A design with infinite limits and awkward names.
#pragma once

#include <gtest/gtest.h>

#include "setcbf/design.hpp"
#include "support/paths.hpp"

namespace setcbf::internal {

inline const Design& open_design() {
  static const Design made =
      design(load_problem(test::source_path("tests/data/known/open_sides.yaml")));
  return made;
}

}  // namespace setcbf::internal
