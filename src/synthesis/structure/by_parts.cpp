#include "synthesis/structure/by_parts.hpp"

#include <algorithm>

#include "base/linalg.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/polytope/one_step_program.hpp"
#include "synthesis/polytope/polytopes.hpp"
#include "synthesis/polytope/vertex_certificate.hpp"
#include "synthesis/setup/open_sides.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

/// A part without its set, and the rows that it needs beside that. Both are on a subsystem's
/// states.
struct Reduction {
  Part part;
  Matrix further;
};

/// The limits of one sample: the rows that hold only the state and the input that acts on it.
Matrix present_limits(const Plant& own, Index size) {
  std::vector<int> present;
  for (int i = 0; i < own.state_rows.rows(); ++i) {
    if (own.state_rows.row(i).tail(own.states() - size).isZero(0)) present.push_back(i);
  }
  return select_rows(own.state_rows, present);
}

/// The state at the end of the delay, and under a rate limit the last input after it.
Reduction without_delay(const Task& task, const Plant& own, Index n) {
  const Index m = own.inputs();
  const bool rate = task.model.sampled.rate_limits.has_value();
  const Matrix present = present_limits(own, n + m);
  Matrix prediction = Matrix::Identity(n, own.states());
  Matrix rows = present;
  Vector weights = Vector::Ones(rows.rows());
  Vector last_weights;
  std::vector<Vector> further;
  for (int step = 0; step < task.model.sampled.delay; ++step) {
    const Matrix weighted = weights.asDiagonal() * rows;
    // Under a rate limit the last input is a state of the part, which keeps its limits itself.
    const bool in_part = rate && step + 1 == task.model.sampled.delay;
    for (Index i = 0; i < rows.rows(); ++i) {
      if (!in_part || !present.row(i).head(n).isZero(0)) further.emplace_back(weighted.row(i));
    }
    const Vector levels =
        (next_levels(weighted, own, kInfinity).array() - task.room).min(task.contraction);
    if (!(levels.array() > 0).all())
      throw Refusal("The disturbance can carry the plant past a limit within its delay.");
    last_weights = weights;
    weights.array() /= levels.array();
    rows = rows * own.A;
    prediction = prediction * own.A;
  }

  Reduction result{{}, from_rows(further, own.states())};
  Part& part = result.part;
  part.map = prediction;
  part.A = own.A.topLeftCorner(n, n);
  part.limits = weights.asDiagonal() * present.leftCols(n + m);
  if (!rate) return result;
  const Matrix last = beside(Matrix::Zero(m, own.states() - m), Matrix::Identity(m, m));
  part.map = stack(prediction, last);
  part.A = stack(own.A.topLeftCorner(n, n + m), last.rightCols(n + m));
  part.limits = beside(part.limits, part.limits.rightCols(m) * own.B.bottomRows(m));
  // A limit on the input alone holds the last one already, a step earlier.
  for (Index i = 0; i < present.rows(); ++i) {
    if (!present.row(i).head(n).isZero(0)) continue;
    part.limits.row(i) << last_weights(i) * present.row(i).head(n + m), Matrix::Zero(1, m);
  }
  part.limits =
      stack(part.limits, beside(Matrix::Zero(own.input_rows.rows(), n + m), own.input_rows));
  return result;
}

Reduction reduce(const Task& task, const Subsystem& subsystem) {
  Plant own = restricted(task.plant, subsystem);
  for (Index i = 0; i < own.input_rows.rows(); ++i) {
    if (!own.is_coupled(i)) continue;
    own.input_rows.row(i) /= 1 - task.room;
    own.coupling.row(i) /= 1 - task.room;
  }
  Reduction result{
      {Matrix::Identity(own.states(), own.states()), {}, own.A, own.joint_rows(), {}, {}, {}},
      Matrix(0, own.states())};
  if (task.model.sampled.delay > 0)
    result = without_delay(task, own, measured_states(task.model, subsystem));
  const Matrix pick = selection(subsystem.states, task.plant.states());
  result.part.map = result.part.map * pick;
  result.part.inputs = subsystem.inputs;
  result.further = result.further * pick;
  return result;
}

/// Gives the part its set, and returns that set's share of the maximal one.
std::optional<double> find_part(const Task& task, const Subsystem& subsystem,
                                LargestOptions options, Part& part,
                                std::vector<std::string>& notes) {
  const Plant plant = plant_of(part, task.plant);
  options.include = task.include * part.map.transpose();
  const Closure closure = close_open_sides(plant, options.include, task.side_limit);
  Largest largest = largest_inside(closure.rows, plant, plant_of(part, task.model.plant), options);
  if (!largest.found()) throw Refusal("No invariant set was found for a part of the plant.");
  const Vector extent = support(largest.set.rows, signed_axes(plant.states()));
  for (std::string& note : closure_notes(task.model, subsystem.states, closure, extent))
    notes.push_back(std::move(note));
  part.rows = std::move(largest.set.rows);
  part.by_vertices = std::move(largest.set.by_vertices);
  part.by_feedback = std::move(largest.set.by_feedback);
  return largest.share;
}

void add_weights(PartsCertificate& certificate, const Matrix& further, const Plant& plant) {
  std::vector<PartBounds> bounds;
  for (const Part& part : certificate.parts)
    bounds.push_back(bounds_of(check(set_of(part), plant_of(part, plant)), part));
  const Matrix basis = parts_basis(further, certificate.parts, bounds, plant);
  const auto weights = [&](const Matrix& targets, double enough) {
    auto found = sufficient_weights(basis, targets, enough);
    if (!found) throw Refusal("The parts of the plant do not bound its set.");
    return std::move(*found);
  };
  certificate.axes = weights(signed_axes(basis.cols()), kOpenSideLimit);
  certificate.next = weights(further * beside(plant.A, plant.B), 1 + kProofTolerance);
  certificate.limits = weights(plant.joint_rows(), 1 + kProofTolerance);
}

}  // namespace

Index states_without_delay(const Model& model, const Subsystem& subsystem) {
  const auto inputs = static_cast<Index>(subsystem.inputs.size());
  return measured_states(model, subsystem) + (model.sampled.rate_limits ? inputs : 0);
}

Found find_by_parts(const Task& task, Index max_facets, double effort) {
  const LargestOptions options{task.contraction, task.room, max_facets,   {},
                               effort,           false,     task.progress};
  const Plant& plant = task.model.plant;
  Found found;
  Polytope set;
  PartsCertificate& certificate = set.by_parts.emplace();
  Matrix further(0, plant.states());
  double share = 1;
  for (const Subsystem& subsystem : independent_subsystems(task.model)) {
    Reduction reduction = reduce(task, subsystem);
    share *= find_part(task, subsystem, options, reduction.part, found.notes).value_or(0);
    set.rows = stack(set.rows, reduction.part.rows * reduction.part.map);
    further = stack(further, reduction.further);
    certificate.parts.push_back(std::move(reduction.part));
  }
  if (certificate.parts.size() > 1)
    found.notes.push_back(subsystems_note(certificate.parts.size()));
  if (further.rows() > 0) {
    found.notes.emplace_back(
        "The set holds the limits through the delay, and at its end the set of the plant without "
        "one.");
  }
  if (share > 0) found.share_of_maximal = share;
  set.rows = stack(set.rows, further);
  add_weights(certificate, further, plant);
  found.set = std::move(set);
  found.method = Method::maximal;
  return found;
}

}  // namespace setcbf::internal
