#pragma once

#include <functional>
#include <vector>

#include "base/random.hpp"
#include "synthesis/zonotope/containment_program.hpp"
#include "synthesis/zonotope/initial_guess.hpp"

namespace setcbf::internal {

/// An exact solution that is not flat, with directions of unit length under its own preconditioner.
struct ZonotopeStage {
  ZonotopeSolution solution;
  Preconditioner preconditioner;
  LogVolume volume;

  /// Whether it takes the whole disturbance and includes every state.
  bool complete() const;
  double merit() const;
};

/// Sequential linear programming with a trust region (Griffith and Stewart, 1961), from an initial
/// guess towards a local maximum of the volume. Each round rotates the generators to first order
/// within the trust radius, offers new directions, and solves exactly for the lengths. So it costs
/// two of the programs of containment_program.hpp, and each stage that it keeps is feasible.
class SequentialLp {
 public:
  SequentialLp(ZonotopeSparsity sparsity, ZonotopeGoal goal, Index most_generators,
               std::function<void()> on_progress);

  /// Whether the initial guess gives a set that is not flat.
  bool start(const InitialGuess& initial_guess, double& budget);

  /// One round. Precondition: `start` succeeded.
  void improve(double& budget);

  bool stalled() const;
  const ZonotopeSparsity& sparsity() const { return sparsity_; }
  const ZonotopeStage& best() const { return stages_.back(); }

  /// The best so far, and some complete ones before it.
  const std::vector<ZonotopeStage>& stages() const { return stages_; }

 private:
  std::optional<ZonotopeSolution> propose(double& budget);
  std::optional<ZonotopeStage> settle(const ZonotopeSolution& proposal, double& budget);
  Matrix candidates(const ZonotopeSolution& proposal);

  ZonotopeSparsity sparsity_;
  ZonotopeGoal goal_;
  Index most_generators_;
  std::function<void()> on_progress_;

  std::vector<ZonotopeStage> stages_;
  Matrix spare_;
  Random random_{1};
  int next_name_ = 0;
  int rounds_ = 0;
  int idle_rounds_ = 0;
  double trust_radius_ = 0.25;
};

}  // namespace setcbf::internal
