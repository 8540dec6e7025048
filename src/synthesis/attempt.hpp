// From what a method found to a checked design, and how such designs compare.
#pragma once

#include "design/record.hpp"
#include "setcbf/design.hpp"
#include "synthesis/measure/outer_bound.hpp"
#include "synthesis/measure/step_work.hpp"
#include "synthesis/task.hpp"

namespace setcbf::internal {

/// Checks the certificate. Throws Refusal where that proves too little.
Design design_from(const Problem& problem, const Task& task, Found found);

/// Runs a method with the room for rounding that its set can afford (room_search.hpp).
Design design_by(const Problem& problem, const Model& model, const Progress& progress,
                 const std::function<Found(const Task&)>& method, double side_limit = kInfinity);

/// The outer bound along the rays of the user's states that are not free.
Matrix outer_bound(const Model& model, const Progress& progress);

struct Measured {
  Design design;
  std::optional<Reach> reach;
  double work = 0;  ///< Of its costliest step; 0 where that is not counted.
};

/// For each end, the share of the way there that lies in the design's set.
Vector shares_along(const Design& design, const Matrix& ends);

std::optional<Reach> measure_reach(const Design& design, const Matrix& ends);

/// Precondition: the set is listed or implicit.
Measured measure(Design design, const Matrix& ends);

/// A large set whose step fits comes first, then any that fits, and then the quicker.
bool is_better(const Measured& one, const Measured& other, const WorkBudget& budget);

/// The design with what was measured of it, and with these notes before its own.
Design with_findings(Record record, const std::optional<Reach>& reach, const Ripple& ripple,
                     const std::vector<std::string>& notes = {});

}  // namespace setcbf::internal
