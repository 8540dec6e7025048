// One polytope for several scheduled models, each with inputs of its own for each corner of its
// cell, by cutting planes with slack.
#pragma once

#include <string>
#include <vector>

#include "synthesis/polytope/cutting_planes.hpp"
#include "synthesis/setup/open_sides.hpp"

namespace setcbf::internal {

class ListedCells {
 public:
  /// Every disturbed next state is to keep `room` inside the set. Precondition: the models have one
  /// frame.
  ListedCells(const Problem& problem, const std::vector<const Model*>& models, double room,
              const Progress& progress);

  /// A large one with few facets, and at most this many. It starts from `slack` if that is
  /// positive, and leaves there what was used. Throws Refusal where it finds none.
  ListedPolytope find(Index facets, double& slack) const;

  /// That set with its certificate for one of the models. `inputs` is as for `check_corners`.
  Polytope certified(const ListedPolytope& set, std::size_t model,
                     std::vector<Matrix>& inputs) const;

  /// About the sides that were closed by choice.
  std::vector<std::string> notes_on(const ListedPolytope& set) const;

 private:
  CuttingPlaneResult cut(double slack, Index facets) const;

  const Model& first_;
  const Progress& progress_;
  std::vector<Plant> plants_;    // model after model
  std::vector<Plant> hastened_;  // whose invariant sets are theirs too
  std::size_t corners_ = 0;
  Closure closure_;
  Matrix limits_;
  double settling_;
};

}  // namespace setcbf::internal
