#pragma once

#include <string>
#include <vector>

#include "model/model.hpp"
#include "synthesis/setup/scaling.hpp"

namespace setcbf::internal {

/// All that limits an equilibrium p = [x; u], in the user's units: the state and input limits, and
/// a given or recorded set. The facets of a hull or zonotope are found as they are needed.
class SlackRows {
 public:
  SlackRows(const Problem& problem, const Sampled& plant, const PlantUnits& units);

  /// Adds the facet of the hull or zonotope that lies in the direction of `point`. False when
  /// there is no such set, or the facet is known.
  bool add_facet_towards(const Vector& point);

  /// Divides each row by its region's width along it, so that a slack is a share of that width.
  /// Rows that are added later come divided.
  void divide_by_widths();

  /// Adds all the facets of a hull where they are few. Precondition: the rows are divided.
  void list_hull_facets();

  /// The slacks at p are `bounds - rows * p`.
  Matrix rows;
  Vector bounds;
  std::vector<std::string> labels;

 private:
  struct Listed {
    Halfspaces region;
    Units units;
    std::string key;
  };

  void add(const Halfspaces& region, const Matrix& from_point);
  /// False when the facet is known.
  bool add_facet(const Vector& facet, bool maybe_known);
  void take_points(const SafeSetOptions& options, const Sampled& plant);

  std::vector<Listed> listed_;
  Matrix to_augmented_;  ///< From p to the state with its remembered inputs.
  Units augmented_;
  /// The hull or zonotope in scaled units, about a point inside it: points or generators by row.
  Matrix generators_;
  Vector centre_;
  bool zonotope_ = false;
};

}  // namespace setcbf::internal
