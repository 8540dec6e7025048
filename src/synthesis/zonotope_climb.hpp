#pragma once

#include <functional>
#include <vector>

#include "base/random.hpp"
#include "synthesis/zonotope_directions.hpp"
#include "synthesis/zonotope_program.hpp"

namespace setcbf::internal {

/// An exact solution that is not flat, with directions of unit length in its own rounding.
struct ZonotopeStage {
  ZonotopeSolution solution;
  Rounding rounding;
  LogVolume volume;

  /// Whether it takes the whole disturbance and includes every state.
  bool complete() const;
  double merit() const;
};

/// Climbs from an opening towards a local maximum of the volume. Each round proposes turns to
/// first order within a trust region, offers new directions, and solves exactly for the lengths.
class ZonotopeClimb {
 public:
  ZonotopeClimb(ZonotopeLayout layout, ZonotopeGoal goal, Index most_generators,
                std::function<void()> heartbeat);

  /// Whether the opening gives a set that is not flat.
  bool start(const Opening& opening, double& budget);

  /// One round. Precondition: `start` succeeded.
  void improve(double& budget);

  bool stalled() const;
  const ZonotopeLayout& layout() const { return layout_; }
  const ZonotopeStage& best() const { return stages_.back(); }

  /// The best so far, and some complete ones before it.
  const std::vector<ZonotopeStage>& stages() const { return stages_; }

 private:
  std::optional<ZonotopeSolution> propose(double& budget);
  std::optional<ZonotopeStage> settle(const ZonotopeSolution& proposal, double& budget);
  Matrix candidates(const ZonotopeSolution& proposal);

  ZonotopeLayout layout_;
  ZonotopeGoal goal_;
  Index most_generators_;
  std::function<void()> heartbeat_;

  std::vector<ZonotopeStage> stages_;
  Matrix spare_;
  Random random_{1};
  int next_name_ = 0;
  int rounds_ = 0;
  int idle_rounds_ = 0;
  double turn_ = 0.25;
};

}  // namespace setcbf::internal
