#include "sets/parts.hpp"

#include "base/linalg.hpp"

namespace setcbf::internal {

Plant plant_of(const Part& part, const Plant& plant) {
  Plant result;
  result.A = part.A;
  result.B = part.map * plant.B * selection(part.inputs, plant.inputs()).transpose();
  result.set_limits(part.limits);
  result.disturbance = plant.disturbance.mapped(part.map);
  return result;
}

Polytope set_of(const Part& part) {
  return {part.rows, part.by_vertices, part.by_feedback, {}};
}

Matrix parts_basis(const Matrix& further, const std::vector<Part>& parts,
                   const std::vector<PartBounds>& bounds, const Plant& plant) {
  const Index n = plant.states();
  const Index m = plant.inputs();
  Matrix basis = Matrix::Zero(further.rows(), n + m);
  basis.leftCols(n) = further;
  Vector used = basis.cwiseAbs().colwise().sum();
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const Part& part = parts[k];
    const Matrix own = diagonal_blocks(part.map, selection(part.inputs, m));
    used += own.cwiseAbs().colwise().sum();
    const Matrix box = bounds[k].extent.cwiseInverse().asDiagonal() * own;
    basis = stack(stack(basis, part.limits * own / bounds[k].use), stack(box, -box));
  }
  std::vector<int> unused;
  for (int j = 0; j < n + m; ++j) {
    if (used(j) == 0) unused.push_back(j);
  }
  const Matrix held = selection(unused, n + m);
  return stack(basis, stack(held, -held));
}

}  // namespace setcbf::internal
