#include "synthesis/parameters/implicit_links.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "geometry/dense_program.hpp"
#include "verify/combination.hpp"

namespace setcbf::internal {
namespace {

/// A plan's states and inputs in the user's units, stage after stage, without its contraction.
class PlanCourse {
 public:
  explicit PlanCourse(const ProvedSet& one) {
    const Implicit& set = *as_implicit(one.set);
    const auto n = static_cast<Index>(set.states.size());
    const Matrix pick = selection(set.states, one.model.plant.states());
    rows_ = stack(pick * one.model.scale, one.model.input_scale).asDiagonal() *
            stack(Matrix::Identity(n, set.width()), set.gain);
    step_ = PointDynamics(set, one.model.plant).step() / std::min(set.contraction, 1 - set.room);
  }

  const Matrix& rows() const { return rows_; }
  void advance() { rows_ = rows_ * step_; }

 private:
  Matrix rows_;
  Matrix step_;
};

Matrix nearest_plans(const ProvedSet& from, const ProvedSet& to) {
  const Implicit& first = *as_implicit(from.set);
  const Implicit& second = *as_implicit(to.set);
  const auto n = static_cast<Index>(second.states.size());
  const Matrix states = point_map(from, to, Matrix::Zero(second.size(), first.width()))
                            .topLeftCorner(n, first.width());
  PlanCourse wanted(from);
  PlanCourse made(to);
  const Matrix pick = selection(second.states, to.model.plant.states());
  // What counts is the limits, and anything else only a little.
  const Index inputs = to.model.plant.inputs();
  const Matrix limits = to.model.plant.joint_rows() *
                        diagonal_blocks(pick.transpose(), Matrix::Identity(inputs, inputs));
  const Vector scale = stack(pick * to.model.scale, to.model.input_scale);
  const Matrix units = stack(limits, 1e-3 * Matrix::Identity(scale.size(), scale.size())) *
                       scale.cwiseInverse().asDiagonal();
  Matrix gram = Matrix::Zero(second.size(), second.size());
  Matrix moments = Matrix::Zero(second.size(), first.width());
  const int stages = 3 * *std::max_element(second.stages.begin(), second.stages.end()) + 10;
  for (int stage = 0; stage < stages; ++stage, wanted.advance(), made.advance()) {
    const Matrix hidden = units * Matrix(made.rows().rightCols(second.size()));
    const Matrix rest = units * Matrix(wanted.rows() - Matrix(made.rows().leftCols(n)) * states);
    gram += hidden.transpose() * hidden;
    moments += hidden.transpose() * rest;
  }
  return least_squares(gram, moments);
}

/// Late rows of a chain are nearly alike, and can lead the solver into a singular basis. A slightly
/// other cost takes another path, and the check charges for the difference.
std::optional<SparseVector> solve_for(const Vector& cost, DenseProgram& program, Random& random) {
  const Vector unit = cost.normalized();
  for (const double change : {0.0, 1e-9, 1e-7, 1e-6, 1e-5, 1e-4}) {
    const Vector near = unit + change * random.direction(cost.size());
    const double cap = 1e3 * std::pow(100, random.uniform());
    if (program.maximize(near, cap) != DenseProgram::Outcome::optimal) continue;
    const SparseVector weights = program.multipliers();
    Vector left = near;
    for (std::size_t k = 0; k < weights.indices.size(); ++k)
      left -= weights.values[k] * program.row(weights.indices[k]);
    if (left.norm() < 1e-8) return weights;
  }
  return std::nullopt;
}

}  // namespace

Link find_link(const ProvedSet& from, const ProvedSet& to, double margin, double enough) {
  Link link;
  link.map = nearest_plans(from, to);
  const Implicit& set = *as_implicit(from.set);
  const Matrix facets = PointDynamics(set, from.model.plant).all().facets();
  const CombinationBounds bound(facets, set.axes);
  const Matrix rows = mapped_facets(from, to, link.map);
  const Matrix units = whitening(facets.transpose() * facets);
  const double length = (facets * units).rowwise().norm().maxCoeff();
  DenseProgram program(facets * units / length);

  // One side after the other, since each facet is much like the one of the stage before.
  link.uses.assign(rows.rows(), -1);
  double level = enough;
  Random random(1);
  for (const Index side : {0, 1}) {
    for (Index i = side; i < rows.rows(); i += 2) {
      const Matrix row = rows.row(i).head(set.width());
      const double room = 1 - margin - rows(i, set.width());
      const double allowed = (1 - 1e-9) * room / level;
      if ((row.cwiseAbs() * bound.units())(0) <= allowed) continue;
      const auto bound_by_last = [&] { return bound(row, {link.weights.back()}, {}, "link")(0); };
      if (link.weights.empty() || !(bound_by_last() <= allowed)) {
        std::optional<SparseVector> weights =
            solve_for((row * units).transpose() / length, program, random);
        if (weights) link.weights.push_back(std::move(*weights));
        if (link.weights.empty()) continue;
        level = std::min(level, std::max(1e-3, room / bound_by_last()));
      }
      link.uses[i] = static_cast<int>(link.weights.size()) - 1;
    }
  }
  return link;
}

}  // namespace setcbf::internal
