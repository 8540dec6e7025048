#include "synthesis/zonotope/limit_rows.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace setcbf::internal {
namespace {

/// Apart from the kinds of key in the rest of the program.
enum LimitKind { kStateLimit = 100, kInputLimit, kInputPart, kInputPartRow };

/// Requires center +- spread to lie in the slab. The row counts in multiples of `unit`.
void keep_in_slab(KeyedProgram& program, KeyedProgram::Key key, const Slab& slab,
                  const KeyedProgram::Terms& center, const KeyedProgram::Terms& spread,
                  double unit) {
  for (const int side : {1, -1}) {
    double bound = side > 0 ? slab.above : slab.below;
    if (center.empty()) bound = std::min(slab.above, slab.below);
    KeyedProgram::Terms terms;
    add_scaled(terms, 1 / unit, spread);
    add_scaled(terms, side / unit, center);
    key.third = side;
    if (bound < kInfinity) program.row(key, std::move(terms), -kInfinity, bound / unit);
    if (center.empty()) break;
  }
}

}  // namespace

void limit_states(KeyedProgram& program, const ZonotopeRequest& request,
                  const ZonotopeVariables& set) {
  const std::vector<Slab>& limits = request.sparsity.state_limits;
  // A rotation may change the sign of a generator's part in a limit. Among many limits each such
  // kink is slight, and the next exact program corrects for it.
  const bool kinks = limits.size() <= 20 + 4 * set.center.size();
  for (int r = 0; r < static_cast<int>(limits.size()); ++r) {
    const Matrix normal = limits[r].normal.transpose() * request.preconditioner.inverse;
    const Vector along = request.generators.directions.transpose() * limits[r].normal;
    KeyedProgram::Terms spread;
    for (int j = 0; j < along.size(); ++j) {
      const KeyedProgram::Terms rotated = product(normal, set.rotations[j])[0];
      KeyedProgram::Terms extent;
      add_scaled(extent, std::abs(along(j)), set.lengths[j]);
      add_scaled(extent, along(j) < 0 ? -1 : 1, rotated);
      add_scaled(spread, 1, extent);
      if (!kinks || rotated.empty() ||
          std::abs(along(j)) > 1.5 * request.trust_radius * normal.norm())
        continue;
      const int overshoot = program.variable({}, 0, kInfinity);
      spread.push_back({overshoot, 2});
      extent.push_back({overshoot, 1});
      program.row({}, std::move(extent), 0, kInfinity);
    }
    keep_in_slab(program, {kStateLimit, r}, limits[r], product(normal, set.center)[0], spread,
                 std::min(normal.norm(), 1.0));
  }
}

void limit_inputs(KeyedProgram& program, const ZonotopeRequest& request,
                  const KeyedProgram::Expression& center,
                  const std::vector<KeyedProgram::Expression>& inputs) {
  const std::vector<Slab>& limits = request.sparsity.input_limits;
  for (int r = 0; r < static_cast<int>(limits.size()); ++r) {
    const Matrix normal = limits[r].normal.transpose();
    const bool single = (normal.array() != 0).count() == 1;
    KeyedProgram::Terms spread;
    for (std::size_t j = 0; j < inputs.size(); ++j) {
      KeyedProgram::Terms use = product(normal, inputs[j])[0];
      if (!single && !use.empty()) {
        const int name = request.generators.names[j];
        const KeyedProgram::Terms part = program.split_variable({kInputPart, r, name});
        add_scaled(use, -1, part);
        program.row({kInputPartRow, r, name}, use, 0, 0);
        use = part;
      }
      add_scaled(spread, 1, magnitude(use));
    }
    keep_in_slab(program, {kInputLimit, r}, limits[r], product(normal, center)[0], spread, 1);
  }
}

}  // namespace setcbf::internal
