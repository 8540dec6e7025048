// Where the cells of a schedule end: they are narrow where the plant or its set changes quickly.
// This decides only how large the sets can be.
#pragma once

#include <vector>

#include "synthesis/task.hpp"

namespace setcbf::internal {

struct GridDemands {
  bool listed = false;   ///< The step follows A and the offset within a cell.
  bool one_set = false;  ///< All cells share a set, so a parameter may cross them at any speed.
  Index states = 0;      ///< With the remembered inputs.
  double settling = 0;   ///< The plant's `settling_steps`.
  double fineness = 1;   ///< This many times the usual cells, as far as they may be had.
};

struct GridChoice {
  std::vector<Vector> edges;  ///< For a Grid.
  std::vector<double> steps;  ///< For each Cell.
};

GridChoice choose_grid(const Problem& problem, const GridDemands& demands,
                       const Progress& progress);

}  // namespace setcbf::internal
