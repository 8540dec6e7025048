#include "synthesis/room_search.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/random.hpp"
#include "filter/engine.hpp"
#include "synthesis/room.hpp"

namespace setcbf::internal {
namespace {

/// What most sets need in double, and in float.
constexpr double kDoubleRoom = 2e-9;
constexpr double kFloatRoom = 1e-4;

/// Up to this many states a design is quick, so the room for float is measured and not guessed.
constexpr Index kQuickStates = 3;

/// A set loses about room times the settling steps along each ray. A guess may cost this much, and
/// beyond the second figure no attempt is made.
constexpr double kGuessedLoss = 0.003;
constexpr double kHopelessLoss = 0.5;

/// The most that room for float may cost along the rays, as measured.
constexpr double kMostLoss = 0.03;

/// The next set has another shape, and so may need more.
constexpr double kSpare = 1.5;

/// The median share by which the second set is smaller along fixed rays of the user's states.
double median_loss(const Design& first, const Design& second) {
  constexpr int kRays = 33;
  const KernelInstance before(data_of(first));
  const KernelInstance after(data_of(second));
  Random random(1);
  std::vector<double> losses;
  for (int k = 0; k < kRays; ++k) {
    Vector ray = random.direction(model_of(first).plant.states());
    ray.tail(ray.size() - model_of(first).sampled.A.rows()).setZero();
    const double loss = 1 - before.kernel().gauge(ray.data()) / after.kernel().gauge(ray.data());
    if (std::isfinite(loss)) losses.push_back(loss);
  }
  std::sort(losses.begin(), losses.end());
  return losses.empty() ? 0 : losses[losses.size() / 2];
}

class RoomSearch {
 public:
  RoomSearch(const Plant& plant, const RoomOptions& options, const Attempt& attempt)
      : attempt_(attempt),
        slack_matters_(options.slack_matters),
        most_((1 - unreachable_growth(plant)) / 2),
        settling_(settling_steps(plant)),
        guess_(!options.may_be_defined && plant.states() > kQuickStates
                   ? std::max(kDoubleRoom, std::min({kFloatRoom, kGuessedLoss / settling_, most_}))
                   : kDoubleRoom) {}

  Design run() {
    Design best = first();
    for (const bool single : {true, true, false, false}) {
      if (data_of(best).record.unproved) break;
      if (std::optional<Design> better = with_more_room(best, single)) best = std::move(*better);
    }
    return best;
  }

 private:
  Design insist(double room, Slack slack) {
    const Attempted result = attempt_(room, slack);
    for_float_ = for_float_ && !result.defined;
    room_ = room;
    slack_ = slack;
    return result.design;
  }

  std::optional<Design> attempt(double room, Slack slack) {
    if (room > 0 && room > most_) return std::nullopt;
    try {
      return insist(room, slack);
    } catch (const Refusal&) {
      if (slack == Slack::least || !slack_matters_) most_ = std::min(most_, room / 2);
      return std::nullopt;
    }
  }

  /// Room and slack can themselves rule a set out, so the refusal that counts is that without them.
  Design first() {
    if (std::optional<Design> design = attempt(guess_, Slack::ample)) return *design;
    Design bare = insist(0, slack_matters_ ? Slack::least : Slack::ample);
    std::optional<Design> design;
    if (guess_ > kDoubleRoom) design = attempt(kDoubleRoom, Slack::ample);
    if (!design && slack_matters_) design = attempt(kDoubleRoom, Slack::least);
    if (!design && slack_matters_) design = attempt(0, Slack::ample);
    return design.value_or(bare);
  }

  std::optional<Design> with_more_room(const Design& design, bool single) {
    const Numerics numerics = data_of(design).numerics_for(single);
    const double room = kSpare * numerics.needed_room;
    if (numerics.covered || room <= room_) return std::nullopt;
    if (!single) return proved(attempt(room, slack_));
    const bool usable = numerics.least_margin <= kMostFloatMargin * design.summary().shrink;
    if (!for_float_ || !usable || room * settling_ > kHopelessLoss) return std::nullopt;
    const double before = room_;
    std::optional<Design> roomy = proved(attempt(room, slack_));
    if (roomy && median_loss(design, *roomy) <= kMostLoss) return roomy;
    for_float_ = false;
    room_ = before;
    return std::nullopt;
  }

  static std::optional<Design> proved(std::optional<Design> design) {
    return design && !data_of(*design).record.unproved ? design : std::nullopt;
  }

  const Attempt& attempt_;
  bool for_float_ = true;
  bool slack_matters_;
  double most_;  // no set has more room
  double settling_;
  double guess_;
  double room_ = 0;  // of the last design
  Slack slack_ = Slack::least;
};

}  // namespace

Design design_with_room(const Plant& plant, const RoomOptions& options, const Attempt& attempt) {
  return RoomSearch(plant, options, attempt).run();
}

}  // namespace setcbf::internal
