#include "verify/schedule_check.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "setcbf/error.hpp"
#include "verify/combination.hpp"
#include "verify/cover.hpp"

namespace setcbf::internal {
namespace {

Matrix facets_of(const ProvedSet& one) {
  const Implicit* implicit = as_implicit(one.set);
  return implicit != nullptr ? PointDynamics(*implicit, one.model.plant).all().facets()
                             : as_polytope(one.set)->rows;
}

Vector point_extent(const ProvedSet& one) {
  const Implicit* implicit = as_implicit(one.set);
  if (implicit == nullptr) return one.proof.extent;
  return stack(selection(implicit->states, one.model.plant.states()) * one.proof.extent,
               one.proof.hidden_extent);
}

/// A bound on each row over the first set.
Vector supports_over(const ProvedSet& from, const Matrix& rows, const Link& link) {
  if (const Polytope* listed = as_polytope(from.set)) {
    const VertexCertificate& certificate = *listed->by_vertices;
    return cover_factor(listed->rows, certificate.vertices, certificate.cover) *
           largest_products(rows, certificate.vertices);
  }
  if (static_cast<Index>(link.uses.size()) != rows.rows())
    throw InputError("a link must say which weights each facet of the other set uses");
  const Matrix facets = facets_of(from);
  const CombinationBounds bound(facets, as_implicit(from.set)->axes);
  Vector supports = (1 + rounding_share(rows.cols())) * (rows.cwiseAbs() * point_extent(from));
  for (Index i = 0; i < supports.size(); ++i) {
    if (link.uses[i] < 0) continue;
    if (link.uses[i] >= static_cast<int>(link.weights.size()))
      throw InputError("a link uses weights that it does not have");
    supports(i) = bound(rows.row(i), {link.weights[link.uses[i]]}, {}, "link")(0);
  }
  return supports;
}

}  // namespace

std::vector<Plant> corner_plants(const Model& model) {
  const Slopes& slopes = *model.slopes;
  const Index n = model.plant.states();
  const double floor = model.frame.tightening->variation->floor;
  std::vector<Plant> plants;
  for (unsigned corner = 0; corner < 1U << slopes.matrices.size(); ++corner) {
    Matrix change = beside(Matrix::Zero(n, n), slopes.drift);
    for (std::size_t k = 0; k < slopes.matrices.size(); ++k)
      change += (((corner >> k) & 1U) != 0 ? 1 : -1) * slopes.matrices[k];
    Plant& plant = plants.emplace_back(model.plant);
    plant.A += change.leftCols(n);
    plant.disturbance = plant.disturbance.scaled(1 / floor);
    plant.disturbance.parts.push_back(beside(change.col(n), change.col(n) / floor));
  }
  return plants;
}

Proof check_corners(const Polytope& set, const std::vector<Matrix>& inputs, const Model& model) {
  const std::vector<Plant> plants = corner_plants(model);
  if (!set.by_vertices || inputs.size() + 1 != plants.size())
    throw InputError("a scheduled set must have vertices, with inputs for each corner of its cell");
  Polytope corner = set;
  Proof worst = check(corner, plants[0]);
  for (std::size_t k = 1; k < plants.size(); ++k) {
    corner.by_vertices->inputs = inputs[k - 1];
    const Proof proof = check(corner, plants[k]);
    for (double Proof::*bound :
         {&Proof::input_use, &Proof::disturbed_gauge, &Proof::coupled_use, &Proof::input_radius}) {
      if (!(proof.*bound <= worst.*bound) && !std::isnan(worst.*bound)) worst.*bound = proof.*bound;
    }
  }
  worst.contraction = worst.disturbed_gauge;
  worst.room = 1 - worst.disturbed_gauge;
  worst.disturbance_slack = worst.eroded_at_least = 0;
  worst.eroded_at_most = 1;
  return worst;
}

bool is_same_set(const ProvedSet& one, const ProvedSet& other) {
  const Polytope* first = as_polytope(one.set);
  const Polytope* second = as_polytope(other.set);
  return first != nullptr && second != nullptr && first->size() == second->size() &&
         first->rows == second->rows && one.model.origin == other.model.origin &&
         one.model.scale == other.model.scale;
}

Matrix point_map(const ProvedSet& from, const ProvedSet& to, const Matrix& hidden) {
  Matrix states = beside(from.model.scale.cwiseQuotient(to.model.scale).asDiagonal(),
                         to.model.to_plant(from.model.origin));
  const Polytope* listed = as_polytope(from.set);
  if (listed != nullptr && listed->by_vertices && as_polytope(to.set) != nullptr) return states;
  const Implicit* first = as_implicit(from.set);
  const Implicit* second = as_implicit(to.set);
  if (first == nullptr || second == nullptr || first->states != second->states ||
      first->open != second->open) {
    throw InputError(
        "the cells' sets must all have vertices, or all be implicit with the same open sides");
  }
  require_shape(hidden, second->size(), first->width(), "map to a neighbour");
  const Matrix pick = selection(first->states, states.rows());
  return stack(beside(beside(pick * Matrix(states.leftCols(states.rows())) * pick.transpose(),
                             Matrix::Zero(pick.rows(), first->size())),
                      pick * states.rightCols(1)),
               beside(hidden, Vector::Zero(hidden.rows())));
}

Matrix mapped_facets(const ProvedSet& from, const ProvedSet& to, const Matrix& hidden) {
  const Matrix map = point_map(from, to, hidden);
  const Matrix facets = facets_of(to);
  const double share = static_cast<double>(map.cols() + 4) * std::numeric_limits<float>::epsilon();
  const Vector errors = share * map.cwiseAbs() * stack(point_extent(from), Vector::Ones(1));
  Matrix rows = facets * map;
  rows.rightCols(1) += facets.cwiseAbs() * errors;
  return rows;
}

double level_inside(const ProvedSet& from, const ProvedSet& to, const Link& link, double margin) {
  const Matrix rows = mapped_facets(from, to, link.map);
  if (!rows.allFinite()) return 0;
  const Vector supports = supports_over(from, rows.leftCols(rows.cols() - 1), link);
  double level = 1;
  for (Index i = 0; i < rows.rows(); ++i) {
    const double room = 1 - margin - rows(i, rows.cols() - 1);
    if (!(room > 0) || std::isnan(supports(i))) return 0;
    if (supports(i) > room) level = std::min(level, room / supports(i));
  }
  return level;
}

}  // namespace setcbf::internal
