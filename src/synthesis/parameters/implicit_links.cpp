#include "synthesis/parameters/implicit_links.hpp"

#include <algorithm>

#include "base/linalg.hpp"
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
  const Vector units =
      stack(pick * to.model.scale.cwiseProduct(to.proof.extent), to.model.input_scale)
          .cwiseInverse();
  Matrix gram = Matrix::Zero(second.size(), second.size());
  Matrix moments = Matrix::Zero(second.size(), first.width());
  const int stages = 3 * *std::max_element(second.stages.begin(), second.stages.end()) + 10;
  for (int stage = 0; stage < stages; ++stage, wanted.advance(), made.advance()) {
    const Matrix hidden = units.asDiagonal() * made.rows().rightCols(second.size());
    const Matrix rest =
        units.asDiagonal() * Matrix(wanted.rows() - Matrix(made.rows().leftCols(n)) * states);
    gram += hidden.transpose() * hidden;
    moments += hidden.transpose() * rest;
  }
  return least_squares(gram, moments);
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
  for (const Index side : {0, 1}) {
    for (Index i = side; i < rows.rows(); i += 2) {
      const Matrix row = rows.row(i).head(set.width());
      const double room = 1 - margin - rows(i, set.width());
      const double allowed = (1 - 1e-9) * room / level;
      if ((row.cwiseAbs() * bound.units())(0) <= allowed) continue;
      const auto bound_by_last = [&] { return bound(row, {link.weights.back()}, {}, "link")(0); };
      if (link.weights.empty() || !(bound_by_last() <= allowed)) {
        const Vector cost = (row * units).transpose() / length;
        if (program.maximize(cost, 1e3) != DenseProgram::Outcome::optimal) continue;
        link.weights.push_back(program.multipliers());
        level = std::min(level, std::max(1e-3, room / bound_by_last()));
      }
      link.uses[i] = static_cast<int>(link.weights.size()) - 1;
    }
  }
  return link;
}

}  // namespace setcbf::internal
