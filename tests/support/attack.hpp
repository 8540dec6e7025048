// Hostile closed loops around any backend, on a TruePlant.
#pragma once

#include <array>
#include <cstdint>

#include "base/random.hpp"
#include "filter/engine.hpp"
#include "support/backends.hpp"
#include "support/parameter_walk.hpp"
#include "support/true_plant.hpp"

namespace setcbf::test {

struct AttackOutcome {
  std::int64_t steps = 0;
  std::int64_t violations = 0;  ///< Steps on which a state, an input or its rate broke a limit.
  std::int64_t unpromised = 0;  ///< Steps whose h put the state outside the invariant set.
  std::int64_t restarts =
      0;  ///< Steps whose measurement, though within its bounds, was not explained.
  std::array<std::int64_t, 6> statuses{};
  double least_h = 1;

  std::int64_t count(Status status) const { return statuses.at(static_cast<std::size_t>(status)); }
};

enum class Errors { random, constant, alternating, adversarial };

/// Requests of every size are held for stretches of every length, so that the state rides the
/// boundary. A robust filter meets corners of its disturbance: held, at random and at their worst.
/// Measurement errors are of one kind for each stretch. Parameters walk as they like.
class Attack {
 public:
  Attack(const Design& design, Backend& backend, std::uint64_t seed = 1);

  /// On another plant than the design's.
  void use_plant(const Problem& problem) {
    plant_ = TruePlant(problem);
    walk_ = ParameterWalk(problem, seed_);
    error_ = plant_.highest_error();
  }

  /// Leaves the disturbance at its centre.
  void spare_disturbance() { disturbed_ = false; }

  /// In all stretches.
  void use_errors(Errors kind) { only_errors_ = kind; }

  /// Runs from a state, or from the equilibrium. It stops at the first violation.
  void from_state(const Vector& x, std::int64_t steps, double s);
  void from_rest(std::int64_t steps, double s) { from_state(frame_.x_eq, steps, s); }

  /// Runs from the furthest state along a random ray that the backend reports as in the set.
  void from_boundary(std::int64_t steps, double s);

  /// Holds one request from the equilibrium. Returns the least h that the library's filter, which
  /// tells it without any budget, saw on the way.
  double press(const Vector& request, std::int64_t steps, double s);

  const AttackOutcome& outcome() const { return outcome_; }
  const TruePlant& plant() const { return plant_; }

 private:
  void run(std::int64_t steps, double s);
  void choose_attack();
  bool step(double s);
  void choose_error();
  Vector random_error_corner();
  bool advance();
  void start(const Vector& x, const Vector& measured);
  void vary_plant();
  double gauge_at(const Vector& x);
  bool reports_inside(const Vector& x);

  Design design_;
  const internal::Frame& frame_;
  Backend& backend_;
  TruePlant plant_;
  std::uint64_t seed_;
  ParameterWalk walk_;
  Vector home_;  ///< The measured parameters at which the design's equilibrium is one.
  bool plant_is_current_ = false;
  internal::KernelInstance probe_;
  internal::Random random_;
  AttackOutcome outcome_;
  bool disturbed_;
  bool promised_ = true;  ///< The run started at rest, or with h >= 0.
  Vector request_, u_, y_, trial_;
  internal::Index corner_ = 0;
  int tries_ = 0;  ///< Other corners that each step tries; -1 takes one at random.
  int hold_ = 0;
  std::optional<Errors> only_errors_;
  Errors errors_ = Errors::constant;
  Vector error_;              ///< Of the last measurement.
  bool error_given_ = false;  ///< It is that of the next one too.
};

/// Steps at unrelated states, from well inside the set to far outside, with requests of every size.
/// Returns how many ended in each status.
std::array<std::int64_t, 6> scatter(const Design& design, Backend& backend, std::int64_t steps,
                                    std::uint64_t seed);

}  // namespace setcbf::test
