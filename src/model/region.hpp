#pragma once

#include <string>
#include <vector>

#include "base/types.hpp"
#include "setcbf/problem.hpp"

namespace setcbf::internal {

/// A region in the user's units with its discs spelt out. Rows that hold one component are folded
/// into the bounds, so that those can be kept exactly.
struct Limits {
  Vector lower;  ///< Full length; -inf where open.
  Vector upper;
  Matrix H;  ///< The other rows, H v <= h.
  Vector h;
  std::vector<std::string> names;   ///< Of the components.
  std::vector<std::string> labels;  ///< Of the rows of H, such as "row 2 of H".

  /// By plain comparison, with no tolerance. False for NaN.
  bool contains(const VectorView& value) const;
};

/// The rows H v <= h of a region, the finite bounds among them.
struct Halfspaces {
  Matrix H;
  Vector h;
  std::vector<std::string> labels;  ///< Such as "the lower bound on speed".
};

/// Checks a region over the named components and spells it out. Errors are about `key`.
/// `aliases`, if any, are second names that discs may use.
Limits resolve(const Region& region, const std::vector<std::string>& names, const std::string& key,
               const std::vector<std::string>& aliases = {});

/// Narrows the limits by more rows, none of them 0. Errors are about `key`.
void add_rows(const Halfspaces& more, const std::string& key, Limits& limits);

Halfspaces halfspaces(const Limits& limits);

/// The rows of both.
Halfspaces joined(Halfspaces first, const Halfspaces& second);

/// Some rows of a region, over `count` components from `first` on.
Halfspaces select(const Halfspaces& region, const std::vector<int>& rows, Index first, Index count);

/// The rows R with R y <= 1 for y = (v - origin) / scale. Precondition: H origin < h.
Matrix normalise(const Halfspaces& region, const Vector& origin, const Vector& scale);

}  // namespace setcbf::internal
