#include "filter/explicit/law_tables.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/linalg.hpp"
#include "filter/layout/work_bound.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

void require_law(bool holds, const char* rule) {
  if (!holds) throw InputError(fmt::format("the explicit law is malformed: {}", rule));
}

bool all_below(const std::vector<int>& indices, Index count) {
  return std::all_of(indices.begin(), indices.end(), [&](int i) { return i >= 0 && i < count; });
}

void append_by_rows(std::vector<double>& numbers, const Matrix& matrix) {
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = 0; j < matrix.cols(); ++j) numbers.push_back(matrix(i, j));
  }
}

/// Exact zeros keep a huge request or state out of the results that do not depend on it.
Matrix without_noise_entries(const Matrix& matrix) {
  Matrix result = matrix;
  for (Index i = 0; i < result.rows(); ++i) {
    const double dust = 4e-16 * matrix.row(i).lpNorm<Eigen::Infinity>();
    result.row(i) = (matrix.row(i).array().abs() <= dust).select(0.0, matrix.row(i));
  }
  return result;
}

Matrix inverse_of_active(const Matrix& rows) {
  const Vector scale = rows.rowwise().norm().cwiseInverse();
  std::optional<Matrix> inverse;
  if (scale.allFinite()) inverse = solve(scale.asDiagonal() * rows, Matrix(scale.asDiagonal()));
  if (!inverse)
    throw Refusal("The explicit law has a region whose active rows are not independent.");
  return without_noise_entries(*inverse);
}

/// Appends the matrix of a least level. Returns whether no other input reaches that level.
bool append_floor_matrix(PartTables& tables, const Matrix& active) {
  const Index size = active.rows();
  const Matrix inverse = inverse_of_active(active.leftCols(size));
  append_by_rows(tables.matrices, inverse);
  append_by_rows(tables.levels, -inverse.bottomRows(1) * active.rightCols(active.cols() - size));
  ++tables.level_count;
  // The multipliers are constant. While none is negative, the level is a true lower bound.
  const double least = (-inverse.bottomRows(1)).cwiseQuotient(inverse.colwise().norm()).minCoeff();
  if (!(least >= -1e-10)) {
    throw Refusal("The explicit law has a region that does not give the least next gauge.");
  }
  return least > 1e-10;
}

/// Along the active rows the answer agrees with the request, as the weights measure it.
void append_nearest_matrices(std::vector<double>& numbers, const Matrix& active,
                             const Matrix& weights) {
  Matrix free = null_space(active.rowwise().normalized(), 1e-14).transpose() * weights;
  free = free.topRows(weights.rows() - active.rows()).rowwise().normalized().eval();
  const Matrix inverse = inverse_of_active(stack(active, free));
  const Matrix duals = inverse.leftCols(active.rows()).transpose() * weights;
  append_by_rows(numbers, inverse);
  append_by_rows(numbers, without_noise_entries(stack(duals.rowwise().normalized(), free)));
}

/// The worst case of a search, and of a step.
struct LawEffort {
  int depth = 0;
  int candidates = 0;
  int operations = 0;

  LawEffort operator+(const LawEffort& other) const {
    return {depth + other.depth, candidates + other.candidates, operations + other.operations};
  }

  void cover(const LawEffort& other) {
    *this = {std::max(depth, other.depth), std::max(candidates, other.candidates),
             std::max(operations, other.operations)};
  }
};

void lay_out_regions(PartTables& tables, const PiecewiseLaw& part, const LawProgram& program,
                     const Matrix& weights) {
  const Index size = weights.rows() + (program.is_floor() ? 1 : 0);
  for (const LawRegion& region : part.regions) {
    const auto count = static_cast<Index>(region.active.size());
    require_law(count <= size && count >= (program.is_floor() ? size : 1),
                "a region has the wrong number of active rows");
    require_law(all_below(region.active, program.rows.rows()) &&
                    all_below(region.borders, program.rows.rows()),
                "a region names a row that the filter does not have");
    Matrix active(count, program.rows.cols());
    for (Index k = 0; k < count; ++k) active.row(k) = program.rows.row(region.active[k]);
    bool only = true;
    if (program.is_floor()) {
      only = append_floor_matrix(tables, active);
    } else {
      append_nearest_matrices(tables.matrices, active.leftCols(size), weights);
    }
    tables.starts.push_back(static_cast<int>(tables.members.size()));
    tables.members.insert(
        tables.members.end(),
        {static_cast<int>(count), static_cast<int>(region.borders.size()), only ? 1 : 0});
    for (const std::vector<int>* rows : {&region.active, &region.borders}) {
      for (const int row : *rows)
        tables.members.push_back(row * static_cast<int>(program.rows.cols()));
    }
  }
}

LawEffort lay_out_tree(PartTables& tables, const PiecewiseLaw& part, int size, int width,
                       int plane_width) {
  const SearchTree& tree = part.tree;
  const auto nodes = static_cast<int>(tree.nodes.rows());
  require_law(!tree.leaves.empty(), "a tree has no leaf");
  require_law(nodes == 0 || (tree.nodes.cols() == 3 && tree.planes.cols() == plane_width &&
                             tree.planes.allFinite()),
              "a tree's nodes or planes have the wrong width, or are not finite");
  append_by_rows(tables.planes, tree.planes);
  std::vector<int> places;
  std::vector<LawEffort> of_leaf;
  for (const std::vector<int>& leaf : tree.leaves) {
    require_law(all_below(leaf, static_cast<Index>(part.regions.size())), "a leaf names no region");
    places.push_back(3 * nodes + static_cast<int>(tables.lists.size()));
    tables.lists.push_back(static_cast<int>(leaf.size()));
    tables.lists.insert(tables.lists.end(), leaf.begin(), leaf.end());
    LawEffort& effort =
        of_leaf.emplace_back(LawEffort{0, static_cast<int>(leaf.size()), size * (width + size)});
    for (const int region : leaf) {
      effort.operations +=
          size * (width + size) + width * static_cast<int>(part.regions[region].borders.size());
    }
  }
  tables.nodes.resize(3 * static_cast<std::size_t>(nodes));
  std::vector<LawEffort> of_node(nodes);
  for (int node = nodes - 1; node >= 0; --node) {
    require_law(all_below({tree.nodes(node, 0)}, tree.planes.rows()), "a node names no plane");
    tables.nodes[3 * node] = tree.nodes(node, 0) * plane_width;
    for (int side = 1; side <= 2; ++side) {
      const int child = tree.nodes(node, side);
      require_law(
          child < 0 ? ~child < static_cast<int>(places.size()) : child > node && child < nodes,
          "a node's child is neither a later node nor a leaf");
      tables.nodes[3 * node + side] = child < 0 ? places[~child] : 3 * child;
      of_node[node].cover((child < 0 ? of_leaf[~child] : of_node[child]) +
                          LawEffort{1, 0, plane_width});
    }
  }
  return nodes == 0 ? of_leaf.front() : of_node.front();
}

/// The longest way through a step, with plain passes over the facets, and no repair or fallback.
void summarise_effort(LawTables& tables, const std::array<LawEffort, LawProgram::kSlots>& efforts,
                      int n, int m) {
  const auto stage = [&](int robust) {
    const LawEffort floor = efforts[LawProgram::kFloor + robust];
    return floor + floor + efforts[LawProgram::kSoft + robust] +
           efforts[LawProgram::kMixed + robust];
  };
  LawEffort worst = stage(0);
  worst.cover(stage(1));
  worst = worst + efforts[LawProgram::kDisturbedFloor] + efforts[LawProgram::kWithin];
  const auto pass = [&](int slot) { return tables.parts[slot].level_count * (n + 1); };
  const int passes =
      2 * pass(LawProgram::kGauge) + static_cast<int>(tables.checks.size()) +
      3 * (pass(LawProgram::kInputDependent) + pass(LawProgram::kRobustInputDependent)) +
      pass(LawProgram::kInputIndependent) + 2 * pass(LawProgram::kRobustInputIndependent) +
      3 * static_cast<int>(tables.limits.size());
  tables.summary.depth = worst.depth;
  tables.summary.candidates = worst.candidates;
  tables.summary.operations = worst.operations + passes + (n + 3 * m) * (n + 10);
}

/// A repair is no longer than a step. The fallback searches as that of listed facets does.
double law_work_bound(const LawTables& tables, const runtime::FilterData<double>& filter) {
  const double n = filter.plant.states;
  const double m = filter.plant.inputs;
  const auto limits = static_cast<double>(tables.limits.size() + tables.checks.size());
  const double level = tables.parts[LawProgram::kGauge].level_count * (n + 1) + 2 * n * m;
  const double check = 2 * level + limits + 20 * m + 10;
  // An input is drawn in by shares that grow fourfold from the tolerance, up to three times.
  const double draws = 3 * (2 - std::log2(filter.tuning.tolerance) / 2) * (limits + 2 * m + 3);
  const double search = (filter.check.search_bound + 2) * (level + limits + ellipsoid_work(m));
  return std::ceil(frame_work(filter.plant) + 2 * tables.summary.operations + 6 * check + draws +
                   search);
}

void count_law_bytes(LawTables& tables) {
  std::size_t reals = tables.B.size() + tables.limits.size() + tables.checks.size();
  std::size_t indices = 0;
  for (const PartTables& part : tables.parts) {
    reals += part.rows.size() + part.matrices.size() + part.levels.size() + part.planes.size();
    for (const std::vector<int>* list : {&part.starts, &part.members, &part.nodes, &part.lists}) {
      indices += list->size();
      tables.wide_indices = tables.wide_indices || !all_below(*list, 1 << 16);
    }
  }
  tables.summary.bytes =
      static_cast<int>(sizeof(float) * reals + (tables.wide_indices ? 4 : 2) * indices);
}

}  // namespace

LawTables lay_out_law(const ExplicitLaw& law, const LawPrograms& programs,
                      const runtime::FilterData<double>& filter,
                      const std::vector<SearchTree>& facet_trees) {
  require_law(law.parts.size() == programs.programs.size(), "it has the wrong number of parts");
  const int n = filter.plant.states;
  const int m = filter.plant.inputs;
  LawTables tables;
  append_by_rows(tables.B, Eigen::Map<const Matrix>(filter.plant.B.data, n, m));
  tables.limit_count = static_cast<int>(programs.limits.rows());
  Matrix limits = programs.limits;
  limits.rightCols(1).array() += filter.tuning.input_tolerance;
  append_by_rows(tables.limits, limits);
  tables.check_count = static_cast<int>(programs.checks.rows());
  append_by_rows(tables.checks, programs.checks);

  std::array<LawEffort, LawProgram::kSlots> efforts;
  for (std::size_t k = 0; k < law.parts.size(); ++k) {
    const LawProgram& program = programs.programs[k];
    PartTables& part = tables.parts[program.slot];
    append_by_rows(part.rows, program.rows);
    part.soft_end = static_cast<int>(program.soft_rows * program.rows.cols());
    lay_out_regions(part, law.parts[k], program, programs.weights);
    efforts[program.slot] = program.is_floor()
                                ? lay_out_tree(part, law.parts[k], m + 1, m + n + 2, n + 1)
                                : lay_out_tree(part, law.parts[k], m, m + n + 2, m + n + 2);
    tables.summary.regions += static_cast<int>(law.parts[k].regions.size());
  }

  int facets = 0;
  for (std::size_t k = 0; k < programs.facets.size(); ++k) {
    PartTables& part = tables.parts[LawProgram::kGauge + k];
    append_by_rows(part.levels, programs.facets[k]);
    part.level_count = static_cast<int>(programs.facets[k].rows());
    facets += part.level_count;
    if (facet_trees.empty() || facet_trees[k].nodes.rows() == 0) continue;
    lay_out_tree(part, {std::vector<LawRegion>(part.level_count), facet_trees[k]}, 0, 0, n + 1);
  }
  summarise_effort(tables, efforts, n, m);
  tables.work = law_work_bound(tables, filter);
  count_law_bytes(tables);
  if (facet_trees.empty()) tables.summary.bytes += kFacetTreeBytes * facets;
  return tables;
}

}  // namespace setcbf::internal
