#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/model.hpp"
#include "sets/safe_set.hpp"

namespace setcbf::internal {

/// What a method is asked for.
struct Task {
  const SafeSetOptions& options;
  const Model& model;  ///< `model.plant` is what the result is proved against.

  /// The plant to compute a set for: `model.plant` with its limits drawn in and its disturbance
  /// enlarged a little, for the proof's tolerance. Given and recorded sets ignore it.
  Plant plant;

  double contraction = 1;
  Matrix include;  ///< Normalised states that the set must contain, one per row.
  Progress progress;

  /// The share by which a computed set is to keep every disturbed next state inside (room.hpp).
  double room = 0;
  bool list_facets = true;        ///< Where a set can do without them, and they are few.
  double disturbance_scale = 1;   ///< Of `plant`, over the model's.
  double side_limit = kInfinity;  ///< In normalised units, for the methods of `by_measurement.hpp`.
};

/// What a method found. A method that finds nothing throws Refusal with the cause.
struct Found {
  SafeSet set;
  std::vector<std::string> notes;  ///< Whole sentences for the summary.
  std::optional<double> share_of_maximal;
  bool unproved = false;  ///< Only under `allow_unproved`.
  bool defined = false;   ///< The user's keys or data define the set, so it may not give way.
  std::optional<Method> method;  ///< Set by `find_automatic` to the method that it chose.
};

/// What a model's frame is to say beside the equilibrium and the scaling.
struct Preparation {
  bool free_states = false;
  bool centred = false;
  bool uncoupled = false;  ///< No limit for `between_samples` may hold an input.

  /// With parameters: for the upper and then the lower side of each of [x; u], how far from the
  /// equilibrium the filter may let it go, as a share of the further side's widest bound; for an
  /// input of a `scheduled` cell, of the nearer side's. Empty for 1, which narrows nothing.
  Vector shares = {};

  /// For a cell of a schedule. No state is estimated, and the equilibrium is the one furthest from
  /// the limits even where the origin is one, so that it moves smoothly from cell to cell.
  bool in_cell = false;
  bool scheduled = false;          ///< As in a Variation.
  std::optional<Frame> like = {};  ///< Whose equilibrium and units to take.
};

/// Without `between_samples` and `measurement_error`.
Problem without_hardware(Problem problem);

/// The model of the problem without any tightening: with its parameters at their middle, and its
/// bounds at their tightest.
Model prepare_frame(const Problem& problem, const Preparation& how, const Progress& progress);

/// Validates the problem, then finds the equilibrium, the scaling and the tightening. With free
/// states, throws Refusal where all are free.
Model prepare_model(const Problem& problem, const Preparation& how = {},
                    const Progress& progress = {});

/// As `make_model`, and with fewer rows where the limits have very many.
Model model_to_design_for(const Problem& problem, const Frame& frame,
                          std::shared_ptr<const VaryingPlant> varying = {});

/// How far a task's plant draws in the limits and enlarges the disturbance.
enum class Slack { ample, least };

/// The task keeps references to the problem and the model.
Task make_task(const Problem& problem, const Model& model, Progress progress = {},
               Slack slack = Slack::ample);

Found find_automatic(const Task& task);
Found find_maximal(const Task& task);
Found find_zonotope(const Task& task);
Found find_predictive(const Task& task);
Found find_recorded(const Task& task);
Found prove_given_halfspaces(const Task& task);
Found prove_given_vertices(const Task& task);
Found prove_given_generators(const Task& task);

}  // namespace setcbf::internal
