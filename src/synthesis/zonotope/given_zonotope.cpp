#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/linalg.hpp"
#include "sets/zonotope_factors.hpp"
#include "synthesis/hull/hulls.hpp"
#include "synthesis/verdicts.hpp"
#include "synthesis/zonotope/containment_program.hpp"
#include "synthesis/zonotope/counterexample.hpp"
#include "synthesis/zonotope/irls.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

/// A zonotope with up to this many facets is decided exactly and kept as a polytope.
constexpr Index kFewZonotopeFacets = 500;
/// Listing this many is slow, but decides what the certificate left open.
constexpr Index kZonotopeFacetsToDecide = 10'000;

/// In entries of its matrix: the largest program to try at once, and the largest to try at all.
/// Its budget is in the units of KeyedProgram.
constexpr double kQuickGivenEntries = 1e5;
constexpr double kMostGivenEntries = 4e6;
constexpr double kGivenBudget = 3e10;

/// Coefficients for `columns` whose absolute row sums, as shares of `extents`, have the least
/// maximum. Nothing when the solve fails.
std::optional<Matrix> least_coefficients(const Matrix& generators, const Vector& extents,
                                         const Matrix& columns) {
  const Index k = generators.cols();
  LinearProgram program;
  const int largest = program.add_variables(1, 0);
  const int first = program.add_variables(2 * k * columns.cols(), 0);
  program.set_cost(largest, 1);
  std::vector<LinearProgram::Terms> sums(k);
  for (int c = 0; c < columns.cols(); ++c) {
    const int positive = first + 2 * static_cast<int>(k) * c;
    const int negative = positive + static_cast<int>(k);
    for (Index i = 0; i < generators.rows(); ++i) {
      LinearProgram::Terms terms;
      append(terms, positive, generators.row(i));
      append(terms, negative, -generators.row(i));
      program.add_row(terms, columns(i, c), columns(i, c));
    }
    for (int j = 0; j < k; ++j)
      sums[j].insert(sums[j].end(), {{positive + j, 1}, {negative + j, 1}});
  }
  for (Index j = 0; j < k; ++j) {
    sums[j].push_back({largest, -extents(j)});
    program.add_row(sums[j], -kInfinity, 0);
  }
  if (program.solve() != LinearProgram::Outcome::optimal) return std::nullopt;
  const Matrix parts =
      program.values(first, 2 * k * columns.cols()).reshaped(2 * k, columns.cols());
  const Matrix result = parts.topRows(k) - parts.bottomRows(k);
  return result + least_squares(generators, columns - generators * result);
}

/// The set without a certificate.
Zonotope given_zonotope(const Task& task) {
  const Index n = task.model.plant.states();
  Zonotope set;
  set.generators = task.model.scale.cwiseInverse().asDiagonal() * task.options.generators;
  set.anchor = Vector::Zero(set.size());
  if (!Expansion::of(segments(set))) {
    throw Refusal(fmt::format("The given set is flat: its generators span {} of the {} states.",
                              std::min(rank(set.generators), n - 1), n));
  }
  if (task.options.center.size() == 0) return set;
  const Vector center = task.model.to_plant(task.options.center);
  if (center.isZero(0)) return set;
  const std::optional<Matrix> anchor =
      least_coefficients(set.generators, Vector::Ones(set.size()), -center);
  if (!anchor || anchor->lpNorm<Eigen::Infinity>() > 1 - 1e-9) throw equilibrium_not_inside(task);
  set.anchor = *anchor;
  return set;
}

void require_within_limits(const Task& task, const Segments& set) {
  const Matrix& limits = task.model.plant.state_rows;
  Index worst = 0;
  if (limits.rows() == 0 || set.support(limits).maxCoeff(&worst) <= 1 + kProofTolerance) return;
  throw broken_limit(task, furthest(set, limits.row(worst)));
}

std::optional<Certified<Polytope>> decide_by_facets(const Task& task, const Segments& set,
                                                    Index most) {
  if (task.model.plant.states() > kMostFacetedStates) return std::nullopt;
  const std::optional<Matrix> rows = list_facets(set, most);
  if (!rows) return std::nullopt;
  Certified<Polytope> verdict =
      certify_rows(*rows, task.model.plant, task.contraction, task.progress);
  if (verdict.answer == Certified<Polytope>::Answer::undecided) return std::nullopt;
  return verdict;
}

Generators by_blocks(const Matrix& directions, const Blocks& blocks) {
  std::vector<int> block_of(directions.rows());
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    for (const int i : blocks[b]) block_of[i] = static_cast<int>(b);
  }
  Generators result;
  for (int j = 0; j < directions.cols(); ++j) {
    Index largest = 0;
    directions.col(j).cwiseAbs().maxCoeff(&largest);
    result.append(directions.col(j), 1, block_of[largest], j);
  }
  return result;
}

/// The set with the certificate of the best contraction, if that proves it.
std::optional<Zonotope> certified_zonotope(const Task& task, const Zonotope& set,
                                           const ZonotopeSparsity& sparsity) {
  const Plant& plant = task.model.plant;
  const Generators generators = by_blocks(set.generators, sparsity.blocks);
  const std::optional<Preconditioner> preconditioner =
      preconditioner_for(generators, sparsity.blocks);
  if (!preconditioner) return std::nullopt;
  const ZonotopeGoal goal{task.contraction, {}, 0, sparsity.symmetric() && set.anchor.isZero(0)};
  ZonotopeRequest request{sparsity, goal, generators, *preconditioner};
  request.anchor = set.anchor;
  double budget = kGivenBudget;
  const std::optional<ZonotopeSolution> solution = solve_zonotope(
      request, {}, budget, [&] { report(task.progress, "proving the zonotope", 0); });
  if (!solution) return std::nullopt;
  Zonotope result = certificate_of(*solution, sparsity, plant, task.contraction);
  result.generators = set.generators;
  result.anchor = set.anchor;
  if (!proves(check(result, plant), task.contraction)) return std::nullopt;
  return result;
}

double program_entries(const ZonotopeSparsity& sparsity, Index generators) {
  const auto k = static_cast<double>(generators);
  return 2 * k * k * sparsity.equations_per_generator() /
         static_cast<double>(sparsity.blocks.size());
}

/// By two methods that scale better than the whole program, and give away a little.
std::optional<Zonotope> certified_roughly(const Task& task, const Zonotope& set,
                                          const Blocks& blocks) {
  const Plant& plant = task.model.plant;
  const ZonotopeSparsity sparse = choose_sparsity(plant, blocks, true);
  if (program_entries(sparse, set.size()) <= kQuickGivenEntries) {
    if (std::optional<Zonotope> proved = certified_zonotope(task, set, sparse)) return proved;
  }
  Zonotope reweighted = with_irls_certificate(set, plant, task.contraction, task.progress);
  if (!proves(check(reweighted, plant), task.contraction)) return std::nullopt;
  return reweighted;
}

/// Gives an unproved set the robust core that its filter needs, if it has one.
void add_core(Zonotope& set, const Disturbance& disturbance) {
  if (disturbance.empty()) return;
  Matrix columns(set.generators.rows(), 1 + disturbance.generators.cols());
  columns << disturbance.center, disturbance.generators;
  const Vector shorter = 1 - set.anchor.array().abs();
  set.disturbance = least_coefficients(set.generators, shorter, columns).value_or(Matrix());
}

}  // namespace

Found prove_given_generators(const Task& task) {
  const Plant& plant = task.model.plant;
  Zonotope set = given_zonotope(task);
  const Segments shape = segments(set);
  require_within_limits(task, shape);
  if (auto verdict = decide_by_facets(task, shape, kFewZonotopeFacets)) {
    return accept_given(task, std::move(*verdict), "");
  }
  const ZonotopeSparsity whole = choose_sparsity(plant, joined_rows(set.generators), false);
  const double entries = program_entries(whole, set.size());
  const bool quick = entries <= kQuickGivenEntries;
  std::optional<Zonotope> proved =
      quick ? certified_zonotope(task, set, whole) : certified_roughly(task, set, whole.blocks);
  if (!proved) {
    const auto found = find_counterexample(shape, plant, task.contraction, task.progress);
    if (found) throw not_invariant(task, found->state, found->excess);
    if (!quick && entries <= kMostGivenEntries) proved = certified_zonotope(task, set, whole);
  }
  if (proved) {
    Found found;
    found.set = std::move(*proved);
    return found;
  }
  if (auto verdict = decide_by_facets(task, shape, kZonotopeFacetsToDecide)) {
    return accept_given(task, std::move(*verdict), "");
  }
  if (task.options.allow_unproved) add_core(set, plant.disturbance);
  return neither_proved_nor_refuted(
      task, std::move(set),
      fmt::format("its facets are too many to list, {}, and a search found no vertex that must "
                  "leave it",
                  entries > kMostGivenEntries
                      ? "it has too many generators for more than a rough certificate, which failed"
                      : "no input that is affine in its coefficients was found to keep it"));
}

}  // namespace setcbf::internal
