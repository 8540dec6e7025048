#include "forms.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/linalg.hpp"
#include "model/direct_plant.hpp"
#include "sets/zonotope_factors.hpp"

namespace setcbf::benchmarks {
namespace {

using namespace internal;

/// Where a slow closed loop's horizon is cut off, in the peer's favour.
constexpr int kLongestTail = 150;

Form split(std::string name, const Matrix& rows, Index states, const Vector& bounds) {
  return {std::move(name), rows.leftCols(states), rows.rightCols(rows.cols() - states), bounds,
          Vector::Constant(bounds.size(), kInfinity)};
}

Form listed_form(const Matrix& rows, const DesignData& design) {
  Form form = split("facets", rows, rows.cols(), Vector::Ones(rows.rows()));
  if (design.robust()) form.caps = 1 - design.model.plant.disturbance.support(rows).array();
  return form;
}

Form generator_form(const Zonotope& set, const DesignData& design) {
  const Index n = set.generators.rows();
  const Matrix equations = beside(-Matrix::Identity(n, n), set.generators);
  const Matrix box = beside(Matrix::Zero(set.size(), n), Matrix::Identity(set.size(), set.size()));
  const auto ends = [&](const Segments& shape) -> Vector {
    return stack(stack(shape.ahead, shape.behind), Vector::Zero(2 * n));
  };
  Form form = split("generators", stack(stack(box, -box), stack(equations, -equations)), n,
                    ends(segments(set)));
  if (design.robust()) form.caps = ends(robust_core(set, design.model.plant.disturbance).value());
  return form;
}

/// The hidden variables are corrections to this gain.
Form horizon_form(const char* name, const Predictive& set, const Matrix& gain, const Plant& plant) {
  const Index n = plant.states();
  const Index m = plant.inputs();
  const Tube tube = make_tube(set, plant);
  Matrix state = Matrix::Identity(n, n + set.horizon * m);
  Matrix rows(0, state.cols());
  Vector bounds;
  Vector caps;
  for (Index k = 0; k < set.horizon; ++k) {
    Matrix input = gain * state;
    input.middleCols(n + k * m, m) += Matrix::Identity(m, m);
    rows = stack(rows, stack(tube.state_rows * state, plant.input_rows * input));
    bounds = stack(bounds, tube.bounds.col(tube.column(k)));
    caps = stack(caps, tube.bounds.col(tube.column(k)) - tube.w_supports.col(tube.column(k)));
    state = (plant.A * state + plant.B * input) / set.contraction;
  }
  const Vector ones = Vector::Ones(set.terminal.size());
  Form form = split(name, stack(rows, set.terminal.rows * state), n, stack(bounds, ones));
  if (!plant.disturbance.empty())
    form.caps = stack(caps, ones - tube.terminal_plant.disturbance.support(set.terminal.rows));
  return form;
}

Form implicit_form(const Implicit& set, const DesignData& design) {
  const Plant& plant = design.model.plant;
  const Lifted lifted = lift(set, plant);
  const auto count = static_cast<Index>(lifted.inequalities.size());
  Matrix rows = Matrix::Zero(count, lifted.states + lifted.hidden);
  Vector bounds(count);
  for (Index i = 0; i < count; ++i) {
    const Lifted::Row& row = lifted.inequalities[i];
    for (std::size_t k = 0; k < row.terms.indices.size(); ++k)
      rows(i, row.terms.indices[k]) = row.terms.values[k];
    bounds(i) = row.bound;
  }
  Form form = split("hidden variables", rows, lifted.states, bounds);
  if (!design.robust()) return form;
  // The lifted set ends in the facets that are not 0.
  const Chains chains = PointDynamics(set, plant).all();
  const Matrix facets = chains.facets();
  Index row = count;
  for (Index i = facets.rows() - 1; i >= 0; --i) {
    if (!facets.row(i).isZero(0)) form.caps(--row) = 1 - chains.w_supports(i / 2, i % 2);
  }
  return form;
}

}  // namespace

std::vector<Form> forms_of(const DesignData& design) {
  using Forms = std::vector<Form>;
  const Plant& plant = design.model.plant;
  return match(
      design.record.set, [&](const Polytope& set) { return Forms{listed_form(set.rows, design)}; },
      [](const Hull& /*set*/) -> Forms { throw std::runtime_error("a hull has no form here"); },
      [&](const Zonotope& set) {
        if (!design.rounding.listed) return Forms{generator_form(set, design)};
        return Forms{listed_form(list_facets(segments(set), 1 << 20).value(), design)};
      },
      [&](const Predictive& set) {
        return Forms{horizon_form("inputs", set, 0 * set.gain, plant),
                     horizon_form("corrections", set, set.gain, plant)};
      },
      [&](const Implicit& set) { return Forms{implicit_form(set, design)}; });
}

Matrix input_limit_rows(const Model& model) {
  const Plant plant = direct_plant(model.sampled, model.frame);
  Matrix rows = plant.joint_rows().bottomRows(plant.input_rows.rows());
  if (!model.sampled.rate_limits) return rows;
  const Index m = plant.inputs();
  const Matrix change =
      normalise(halfspaces(*model.sampled.rate_limits), Vector::Zero(m), model.frame.u_scale);
  return stack(rows,
               beside(Matrix::Zero(change.rows(), plant.states() - m), beside(-change, change)));
}

Form condensed_horizon(const Model& model, int moves) {
  const Plant plant = direct_plant(model.sampled, model.frame);
  const Index n = plant.states();
  const Index m = plant.inputs();
  // The discount admits modes that no input reaches and that do not decay.
  const Matrix gain =
      lqr((1 - 1e-6) * plant.A, plant.B, Matrix::Identity(n, n), Matrix::Identity(m, m))
          .value()
          .gain;
  const int tail = static_cast<int>(std::min<double>(2 * settling_steps(plant), kLongestTail));
  const Matrix limits = input_limit_rows(model);
  const Index each = limits.rows() + plant.state_rows.rows();
  Matrix state = Matrix::Identity(n, n + moves * m);
  Matrix rows((moves + tail) * each, state.cols());
  for (int k = 0; k < moves + tail; ++k) {
    Matrix input = (k == 0 ? 0 : 1) * gain * state;
    if (k < moves) input.middleCols(n + k * m, m) += Matrix::Identity(m, m);
    const Matrix next = plant.A * state + plant.B * input;
    rows.middleRows(k * each, each) = stack(limits * stack(state, input), plant.state_rows * next);
    state = next;
  }
  rows = stack(rows, plant.state_rows * Matrix::Identity(n, rows.cols()));
  return split("condensed", rows, n, Vector::Ones(rows.rows()));
}

}  // namespace setcbf::benchmarks
