// Implicit sets whose hidden variables are an equilibrium to settle at (Limon and others, 2008)
// and Laguerre functions on the way there (Rossiter, Wang and Valencia-Palomo, 2010):
//
//     v = K y + t + C e,    t+ = t,    e+ = S e.
//
// For a contraction or room, all of that is for the plant divided by its rate.
#pragma once

#include <optional>
#include <tuple>

#include "sets/implicit.hpp"
#include "synthesis/setup/open_sides.hpp"

namespace setcbf::internal {

/// A member of the family. All but the first are steps on a logarithmic scale.
struct PlanShape {
  int functions = 0;  ///< For each input.
  int pole = 0;       ///< Their time constant.
  int price = 0;      ///< Of the inputs, in the regulator K.
  int deadline = 0;   ///< The longest time constant that K may leave.

  bool operator<(const PlanShape& other) const {
    return std::tie(functions, pole, price, deadline) <
           std::tie(other.functions, other.pole, other.price, other.deadline);
  }
};

struct PlanDemands {
  double contraction = 1;
  double room = 0;
  double disturbance_scale = 1;
};

class PlanFamily {
 public:
  /// `limits` is `plant` with its limits as the set is to keep them.
  PlanFamily(Plant plant, const Plant& limits, Closure closure);

  const Plant& plant() const { return plant_; }
  const Closure& closure() const { return closure_; }

  /// The inputs that get hidden variables: those that act on something.
  Index planned_inputs() const { return planned_.cols(); }

  /// Without a certificate, and with chains as long as the plan takes to settle, which may be far
  /// too long to build. Nothing when no regulator exists, or the disturbance uses up a limit.
  std::optional<Implicit> member(const PlanShape& shape, const PlanDemands& demands) const;

 private:
  Plant plant_;
  std::vector<int> open_;
  Closure closure_;
  Matrix planned_;  // those columns of the identity
  Matrix seeds_;    // on [y; v]
  Matrix weights_;
  double unreachable_ = 0;
};

/// Whether the programs of its certificate are so large that each takes a good part of a second.
bool is_wide(const Implicit& set);

/// The entries of the set's table.
double table_entries(const Implicit& set);

}  // namespace setcbf::internal
