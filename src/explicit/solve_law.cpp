#include "explicit/solve_law.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "explicit/search_tree.hpp"
#include "filter/explicit/law_tables.hpp"
#include "geometry/polyhedron.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

/// Regions are sought this far out, in scaled units. Each then holds as far as its planes go.
constexpr double kExploredRadius = 1e3;
/// Tilts the cost of a least level, so that it has one minimiser.
constexpr double kFloorTilt = 1e-11;
constexpr Index kLeavesPerRegion = 6;

Matrix explored_box(Index parameters) {
  Matrix box(2 * parameters, parameters + 1);
  box << signed_axes(parameters), Vector::Constant(2 * parameters, -kExploredRadius);
  return box;
}

/// Rows on [y, 1] that keep each remembered input within the input limits, or nearly.
Matrix memory_rows(const LawPrograms& all, Index remembered) {
  const Index n = all.states();
  const Index m = all.inputs();
  std::vector<Vector> rows;
  for (Index i = 0; i < all.limits.rows(); ++i) {
    if (all.limits.cols() > m + 1 && !all.limits.row(i).segment(m, m).isZero(0)) continue;
    for (Index age = 1; age <= remembered; ++age) {
      Vector& row = rows.emplace_back(Vector::Zero(n + 1));
      row.segment(n - age * m, m) = all.limits.row(i).head(m);
      row(n) = -1.001 * all.limits(i, all.limits.cols() - 1);
    }
  }
  return from_rows(rows, n + 1);
}

/// The parameters that can occur, as a cone: rows * theta <= 0.
Matrix parameter_cone(const LawProgram& program, const LawPrograms& all, Index remembered,
                      double least_level) {
  const Index width = program.is_floor() ? all.states() + 1 : program.rows.cols();
  const Matrix memory = memory_rows(all, remembered);
  Matrix cone = Matrix::Zero(memory.rows() + (program.is_floor() ? 0 : 1), width);
  cone.topRightCorner(memory.rows(), memory.cols()) = memory;
  if (!program.is_floor()) {
    cone(memory.rows(), all.inputs()) = -1;
    cone(memory.rows(), width - 1) = least_level;
  }
  return cone;
}

void require_bounded_floor(const LawProgram& program, Index m) {
  // Some input must be the least along the tilt, among those with the least level.
  if (open_sides(program.rows.leftCols(m)).empty()) return;
  throw Refusal(
      "An explicit law needs limits on every input that cannot move the state out of the set. Add "
      "them, or generate code for the online filter.");
}

std::int64_t region_bytes(const LawProgram& program, Index m, std::size_t members) {
  const Index reals = program.is_floor() ? m * (m + 1) + program.rows.cols() : 2 * m * m;
  return 4 * reals + 2 * (4 + static_cast<Index>(members));
}

Refusal law_too_large(std::int64_t max_bytes, const LawPrograms& all) {
  return Refusal(fmt::format(
      "The explicit law would take more than {} bytes. Its regions grow with the set's {} facets "
      "and "
      "the {} input limits: raise --max-bytes, design again with a lower safe_set.max_facets or "
      "fewer "
      "sides on a disc, or generate code for the online filter, which needs only the facets.",
      max_bytes, all.facets.front().rows(), all.limits.rows()));
}

/// Without the regions that a step has ruled out by then: that of the request itself and, in a
/// mixed program, those whose active rows are all of one kind.
std::optional<std::vector<CriticalRegion>> find_regions(const LawProgram& program,
                                                        const LawPrograms& all, Index remembered,
                                                        Index max_regions,
                                                        const Progress& progress) {
  if (program.is_mixed() && all.inputs() == 1) return std::vector<CriticalRegion>{};
  if (program.is_floor()) require_bounded_floor(program, all.inputs());
  auto regions =
      solve_parametric(parametric_form(program, all, remembered), max_regions + 1, progress);
  if (!regions) return regions;
  const auto idle = [&](const CriticalRegion& region) {
    return region.active.empty() ||
           (program.is_mixed() && (region.active.front() >= program.soft_rows ||
                                   region.active.back() < program.soft_rows));
  };
  regions->erase(std::remove_if(regions->begin(), regions->end(), idle), regions->end());
  return regions;
}

/// The tree may take `spare` bytes and `leaves` leaves.
PiecewiseLaw arrange(const std::vector<CriticalRegion>& regions, const LawProgram& program,
                     const LawPrograms& all, Index remembered, std::int64_t spare, Index leaves,
                     const Progress& progress) {
  PiecewiseLaw law;
  std::vector<SearchRegion> cones;
  for (const CriticalRegion& region : regions) {
    law.regions.push_back({region.active, region.borders});
    cones.push_back({region.planes, static_cast<double>(2 * all.inputs() + region.borders.size())});
  }
  Matrix domain = parameter_cone(program, all, remembered, 0);
  domain = stack(domain, -Vector::Unit(domain.cols(), domain.cols() - 1).transpose());
  SearchBudget budget;
  budget.max_leaves = leaves;
  budget.max_bytes = spare;
  budget.node_cost = 1.5;
  law.tree = build_search_tree(cones, domain, budget, progress);
  return law;
}

SearchTree facet_tree(const Matrix& facets) {
  const Index n = facets.cols() - 1;
  ParametricProgram highest{{},
                            Vector::Unit(n + 1, n).transpose(),
                            -Matrix::Ones(facets.rows(), 1),
                            -facets,
                            explored_box(n)};
  std::vector<int> facet_of;
  std::vector<SearchRegion> cones;
  for (CriticalRegion& region :
       solve_parametric(highest, facets.rows()).value_or(std::vector<CriticalRegion>{})) {
    facet_of.push_back(region.active.front());
    cones.push_back({std::move(region.planes), 1});
  }
  const SearchBudget budget{1.5, facets.rows() / 2, kFacetTreeBytes * facets.rows()};
  SearchTree tree = build_search_tree(cones, -Vector::Unit(n + 1, n).transpose(), budget);
  // A facet without a region is in every list, so that none can be lost.
  std::vector<int> others;
  for (int facet = 0; facet < facets.rows(); ++facet) {
    if (std::count(facet_of.begin(), facet_of.end(), facet) == 0) others.push_back(facet);
  }
  for (std::vector<int>& leaf : tree.leaves) {
    for (int& entry : leaf) entry = facet_of[entry];
    leaf.insert(leaf.end(), others.begin(), others.end());
  }
  return tree_bytes(tree) <= budget.max_bytes ? tree : SearchTree{};
}

}  // namespace

ParametricProgram parametric_form(const LawProgram& program, const LawPrograms& all,
                                  Index remembered) {
  const Index m = all.inputs();
  const Index size = program.is_floor() ? m + 1 : m;
  ParametricProgram form;
  form.rows = program.rows.leftCols(size);
  if (program.is_floor()) {
    form.bounds = -program.rows.rightCols(all.states() + 1);
    form.linear = Matrix::Zero(size, form.bounds.cols());
    form.linear.rightCols(1) << kFloorTilt * Random(1).direction(m), 1;
  } else {
    form.bounds = -program.rows;
    form.bounds.leftCols(m).setZero();
    form.hessian = all.weights;
    form.linear = Matrix::Zero(size, form.bounds.cols());
    form.linear.leftCols(m) = -all.weights;
  }
  form.domain = stack(explored_box(form.bounds.cols() - 1),
                      parameter_cone(program, all, remembered, kLeastFloor));
  return form;
}

ExplicitLaw solve_law(const LawPrograms& all, Index remembered, std::int64_t max_bytes,
                      const Progress& progress) {
  const Index m = all.inputs();
  std::int64_t spare = max_bytes - 4 * (all.limits.size() + all.checks.size() + all.states() * m);
  for (const Matrix& facets : all.facets)
    spare -= 4 * facets.size() + kFacetTreeBytes * facets.rows();
  for (const LawProgram& program : all.programs) spare -= 4 * program.rows.size();
  std::vector<std::vector<CriticalRegion>> found;
  std::size_t total = 0;
  for (const LawProgram& program : all.programs) {
    // A tree worth having takes at least as much as its regions.
    const Index most = std::max<std::int64_t>(0, spare) / (2 * region_bytes(program, m, 2 * m));
    auto regions = find_regions(program, all, remembered, most, progress);
    if (!regions) throw law_too_large(max_bytes, all);
    for (const CriticalRegion& region : *regions) {
      spare -= region_bytes(program, m, region.active.size() + region.borders.size());
    }
    total += regions->size() + 1;
    found.push_back(std::move(*regions));
  }
  if (spare < 2 * static_cast<std::int64_t>(total)) throw law_too_large(max_bytes, all);

  ExplicitLaw law;
  for (std::size_t k = 0; k < found.size(); ++k) {
    const auto share =
        spare / static_cast<std::int64_t>(total) * static_cast<std::int64_t>(found[k].size() + 1);
    const Index leaves =
        (all.programs[k].is_floor() ? 2 : kLeavesPerRegion) * static_cast<Index>(found[k].size());
    law.parts.push_back(
        arrange(found[k], all.programs[k], all, remembered, share, leaves, progress));
  }
  return law;
}

std::vector<SearchTree> facet_trees(const LawPrograms& all) {
  std::vector<SearchTree> trees;
  for (const Matrix& facets : all.facets) {
    const bool pays = facets.rows() >= Index{5} << all.states() && all.states() <= 4;
    trees.push_back(pays ? facet_tree(facets) : SearchTree{});
  }
  return trees;
}

ExplicitLaw solved_again(ExplicitLaw law, const LawPrograms& all, Index remembered) {
  for (std::size_t k = 0; k < law.parts.size(); ++k) {
    const LawProgram& program = all.programs[k];
    const auto stored = static_cast<Index>(law.parts[k].regions.size());
    const auto regions = find_regions(program, all, remembered, 2 * stored + 100, {});
    if (!regions)
      throw Refusal("The explicit law lacks regions. Compute it again with 'setcbf explicit'.");
    const Index leaves = law.parts[k].tree.nodes.rows() + 1;
    law.parts[k] = arrange(*regions, program, all, remembered,
                           std::numeric_limits<std::int64_t>::max(), leaves, {});
  }
  return law;
}

}  // namespace setcbf::internal
