#include "synthesis/zonotope/sequential_lp.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/linalg.hpp"

namespace setcbf::internal {
namespace {

using LengthSteps = std::vector<std::vector<LengthStep>>;

/// Rounds that only change lengths, until those are near their best.
constexpr int kSettlingRounds = 2;
constexpr int kMostRounds = 80;

/// A weighted logarithm of each length, from 0 up: it knows no scale, and keeps the set from going
/// flat.
LengthSteps initial_steps(const Vector& lengths) {
  LengthSteps steps(lengths.size());
  for (Index j = 0; j < lengths.size(); ++j) {
    const bool needed = lengths(j) > 0;
    double reached = 0;
    for (int power = needed ? -6 : -1; power <= 4; ++power) {
      const double end = std::pow(3.0, power);
      steps[j].push_back({end - reached, (needed ? 1.0 : 0.5) / end});
      reached = end;
    }
  }
  return steps;
}

/// The volume is affine in each length alone, so its logarithm changes by log(1 + slope * change).
/// Lengths move together, which bends it more.
LengthSteps volume_steps(const Generators& generators, const Matrix& gradient, double radius) {
  LengthSteps steps(generators.size());
  for (Index j = 0; j < generators.size(); ++j) {
    const double slope = std::max(gradient.col(j).dot(generators.directions.col(j)), 1e-3);
    const double share = slope * generators.lengths(j);
    double from = 0;
    for (const double to : {0.03, 0.1, 0.3, 0.6, 0.9, 3.0, 30.0}) {
      const double middle = (from + to) / 2;
      steps[j].push_back({(to - from) / slope, slope / (1 + middle / radius)});
      if (from < share) {
        const double left = std::max(1 - std::min(middle, share), 0.03);
        steps[j].push_back({(from - to) / slope, slope * (1 + middle / radius) / left});
      }
      from = to;
    }
  }
  return steps;
}

/// Gives each direction unit length under the set's preconditioner. Nothing when the set is flat.
std::optional<Preconditioner> precondition(Generators& generators, const Blocks& blocks) {
  std::optional<Preconditioner> preconditioner = preconditioner_for(generators, blocks);
  if (!preconditioner) return std::nullopt;
  const Vector norms = (preconditioner->forward * generators.directions).colwise().norm();
  generators.directions *= norms.cwiseInverse().asDiagonal();
  generators.lengths.array() *= norms.array();
  return preconditioner;
}

std::optional<ZonotopeStage> stage_of(const std::optional<ZonotopeSolution>& solution,
                                      const Blocks& blocks) {
  if (!solution) return std::nullopt;
  ZonotopeSolution kept = solution->pruned();
  const std::optional<Preconditioner> preconditioner = precondition(kept.generators, blocks);
  if (!preconditioner) return std::nullopt;
  const LogVolume volume = log_volume(kept.generators, blocks, *preconditioner);
  if (!std::isfinite(volume.value)) return std::nullopt;
  return ZonotopeStage{std::move(kept), *preconditioner, volume};
}

}  // namespace

bool ZonotopeStage::complete() const {
  return solution.disturbance_share >= 1 - 1e-9 && solution.include_share >= 1 - 5e-10;
}

double ZonotopeStage::merit() const {
  const double missing = 2 * kFullShare - solution.disturbance_share - solution.include_share;
  return volume.value - 30 * static_cast<double>(preconditioner.forward.rows()) * missing;
}

SequentialLp::SequentialLp(ZonotopeSparsity sparsity, ZonotopeGoal goal, Index most_generators,
                           std::function<void()> on_progress)
    : sparsity_(std::move(sparsity)),
      goal_(std::move(goal)),
      most_generators_(most_generators),
      on_progress_(std::move(on_progress)) {}

bool SequentialLp::start(const InitialGuess& initial_guess, double& budget) {
  spare_ = initial_guess.spare;
  next_name_ = static_cast<int>(initial_guess.generators.size());
  Generators generators = initial_guess.generators;
  generators.lengths.setZero();
  const ZonotopeRequest request{sparsity_, goal_, generators, initial_guess.preconditioner,
                                initial_steps(initial_guess.generators.lengths)};
  std::optional<ZonotopeStage> stage =
      stage_of(solve_zonotope(request, {}, budget, on_progress_), sparsity_.blocks);
  if (stage) stages_.push_back(std::move(*stage));
  return !stages_.empty();
}

void SequentialLp::improve(double& budget) {
  const bool rotating = ++rounds_ > kSettlingRounds;
  const std::optional<ZonotopeSolution> proposal = rotating ? propose(budget) : best().solution;
  std::optional<ZonotopeStage> trial = proposal ? settle(*proposal, budget) : std::nullopt;
  const bool worse = !trial || (best().complete() && !trial->complete());
  const double gain = worse ? -1 : trial->merit() - best().merit();
  if (rotating) {
    trust_radius_ = gain > 0 ? std::min(1.2 * trust_radius_, 0.4) : trust_radius_ / 2;
    idle_rounds_ = gain > 3e-4 * static_cast<double>(sparsity_.A.rows()) ? 0 : idle_rounds_ + 1;
  }
  if (!trial || gain <= 0) return;
  if (!best().complete()) stages_.clear();
  if (stages_.size() == 4) stages_.erase(stages_.begin() + 1);
  stages_.push_back(std::move(*trial));
}

bool SequentialLp::stalled() const {
  return idle_rounds_ >= 6 || rounds_ >= kMostRounds;
}

std::optional<ZonotopeSolution> SequentialLp::propose(double& budget) {
  const ZonotopeStage& stage = best();
  const Generators& generators = stage.solution.generators;
  const ZonotopeRequest request{sparsity_,
                                goal_,
                                generators,
                                stage.preconditioner,
                                volume_steps(generators, stage.volume.gradient, 2 * trust_radius_),
                                trust_radius_,
                                &stage.solution,
                                stage.volume.gradient};
  const std::optional<ZonotopeSolution> proposal =
      solve_zonotope(request, stage.solution.basis, budget, on_progress_);
  if (!proposal) return std::nullopt;
  return proposal->pruned();
}

std::optional<ZonotopeStage> SequentialLp::settle(const ZonotopeSolution& proposal,
                                                  double& budget) {
  Generators generators = proposal.generators;
  const std::optional<Preconditioner> preconditioner = precondition(generators, sparsity_.blocks);
  if (!preconditioner) return std::nullopt;
  const Index count =
      std::min(most_generators_ - generators.size(), std::max<Index>(sparsity_.A.rows(), 3));
  append_candidates(generators, candidates(proposal), sparsity_.blocks, *preconditioner, count,
                    next_name_);
  const Matrix gradient = log_volume(generators, sparsity_.blocks, *preconditioner).gradient;
  if (!gradient.allFinite()) return std::nullopt;
  const ZonotopeRequest request{sparsity_, goal_, generators, *preconditioner,
                                volume_steps(generators, gradient, 1)};
  return stage_of(solve_zonotope(request, proposal.basis, budget, on_progress_), sparsity_.blocks);
}

/// A different few each round of: where the generators go, where they come from, the directions
/// between two of them, and the initial guess's spares.
Matrix SequentialLp::candidates(const ZonotopeSolution& proposal) {
  const Matrix edges = proposal.generators.matrix();
  const Matrix images = sparsity_.A * edges + sparsity_.B * proposal.inputs;
  const Matrix sources = least_squares(sparsity_.A, edges);
  std::vector<Vector> chosen;
  for (std::size_t b = 0; b < sparsity_.blocks.size(); ++b) {
    const std::vector<int>& states = sparsity_.blocks[b];
    const std::vector<int> members = proposal.generators.members(b);
    const auto member = [&] { return members[random_.below(static_cast<Index>(members.size()))]; };
    const auto offer = [&](const Vector& direction) {
      chosen.emplace_back(Vector::Zero(edges.rows()));
      chosen.back()(states) = direction(states);
    };
    for (std::size_t count = 0; count < states.size(); ++count) {
      offer(images.col(member()));
      offer(sources.col(member()));
      const int first = member();
      const int second = member();
      const double sign = random_.below(2) == 0 ? 1 : -1;
      if (first != second) offer(edges.col(first) + sign * edges.col(second));
      offer(spare_.col(random_.below(spare_.cols())));
    }
  }
  return from_rows(chosen, edges.rows()).transpose();
}

}  // namespace setcbf::internal
