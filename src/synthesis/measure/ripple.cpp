#include "synthesis/measure/ripple.hpp"

#include <algorithm>
#include <array>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "filter/engine.hpp"
#include "synthesis/measure/step_work.hpp"

namespace setcbf::internal {
namespace {

// A run is judged whenever its length has doubled.
constexpr int kFirstJudgedStep = 128;
constexpr int kMostPressedSteps = 1 << 17;
// In multiply-adds: after these a run ends at its next judgement, and no further run starts.
constexpr double kMostPressWork = 1.5e8;
constexpr double kMostWorkOfAllPresses = 4e9;

constexpr Index kMostInputsPressedAlone = 4;
/// A run ends at once below this ripple, and otherwise gets as long again to settle.
constexpr double kSteadyRipple = 2e-4;
/// The plant has arrived when no limit's use has grown by this share over the last half of the run.
constexpr double kGrowth = 0.01;

/// The lesser of the largest rise and the largest fall, so that a drift or one jump counts as 0.
class Swing {
 public:
  void add(const Vector& u) {
    if (low_.size() == 0) {
      low_ = high_ = u;
      rise_ = fall_ = 0 * u;
    }
    low_ = low_.cwiseMin(u);
    high_ = high_.cwiseMax(u);
    rise_ = rise_.cwiseMax(u - low_);
    fall_ = fall_.cwiseMax(high_ - u);
  }

  /// For each input. Precondition: some were added.
  Vector size() const { return rise_.cwiseMin(fall_); }

 private:
  Vector low_, high_, rise_, fall_;
};

/// The largest size at which an input has turned round at each of many steps in a row.
class Alternation {
 public:
  explicit Alternation(const Vector& first)
      : last_(first), move_(0 * first), least_(move_), size_(move_), turns_(first.size(), 0) {}

  void add(const Vector& u) {
    for (Index j = 0; j < u.size(); ++j) {
      const double move = u(j) - last_(j);
      turns_[j] = move * move_(j) < 0 ? turns_[j] % kTurns + 1 : 0;
      least_(j) = turns_[j] > 1 ? std::min(least_(j), std::abs(move)) : std::abs(move);
      if (turns_[j] == kTurns) size_(j) = std::max(size_(j), least_(j));
      move_(j) = move;
    }
    last_ = u;
  }

  const Vector& size() const { return size_; }

 private:
  static constexpr int kTurns = 24;

  Vector last_, move_, least_, size_;
  std::vector<int> turns_;
};

/// In scaled units: each input alone, mixes, and all together.
std::vector<Vector> pressing_requests(Index inputs) {
  std::vector<Vector> requests;
  Random random(1);
  for (Index j = 0; j < std::min(inputs, kMostInputsPressedAlone); ++j) {
    requests.emplace_back(Vector::Unit(inputs, j));
    requests.emplace_back(random.uniform(0.5, 2) * random.direction(inputs));
    requests.emplace_back(-Vector::Unit(inputs, j));
    if (j < 2) requests.emplace_back(Vector::Constant(inputs, j == 0 ? 0.6 : -2));
  }
  return requests;
}

class PressedLoop {
 public:
  PressedLoop(const DesignData& data, bool noisy)
      : plant_(data.model.actual),
        frame_(data.model.frame),
        instance_(data),
        steps_(data),
        counter_(data, instance_.kernel()),
        limits_(normalise(halfspaces(plant_.state_limits), frame_.x_eq,
                          Vector::Ones(frame_.x_eq.size()))),
        errors_(data.estimator ? split_disturbance(measurement_limits(data.record.problem), true)
                               : SplitDisturbance{{}, 0 * frame_.x_eq}) {
    if (!noisy) errors_.set = {};
    const Parameters parameters(data.record.problem);
    given_ = stack(frame_.x_eq, parameters.middle().head(parameters.measured()));
  }

  double work() const { return work_; }

  /// Of a run from the equilibrium: the ripple that lasts through both halves of its last quarter,
  /// or else what alternates on the way there, as along a limit on speed.
  double run(const Vector& scaled_request, double s) {
    instance_.kernel().reset();
    steps_.forget();
    x_ = frame_.x_eq;
    u_ = frame_.u_eq;
    const Vector request = frame_.u_eq + scaled_request.cwiseProduct(frame_.u_scale);
    const double last_work = work_ + kMostPressWork;
    Vector use = Vector::Zero(limits_.rows());
    Alternation alternation(u_);
    bool had_arrived = false;
    bool was_spent = false;
    double earlier_ripple = 0;
    const int first_end = kFirstJudgedStep + 4 * plant_.delay;
    for (int step = 0, end = first_end;; end *= 2) {
      Vector earlier_use;
      std::array<Swing, 2> swings;
      for (; step < end; ++step) {
        if (step == end / 2) earlier_use = use;
        if (!advance(request, s)) return 0;
        alternation.add(u_);
        use = use.cwiseMax(limits_.lazyProduct(x_ - frame_.x_eq));
        if (step >= end - end / 4) swings.at(step >= end - end / 8 ? 1 : 0).add(u_);
      }
      const double ripple = share_of(swings[0].size().cwiseMin(swings[1].size()));
      const bool arrived = (use.array() <= (1 + kGrowth) * earlier_use.array() + 1e-6).all();
      const bool spent = end >= kMostPressedSteps || (work_ > last_work && step > 2 * first_end);
      // One that is still on its way may be braking, so its ripple counts only if it lasts.
      const bool in_doubt = ripple > kSteadyRipple && earlier_ripple <= kSteadyRipple && !was_spent;
      if (arrived ? had_arrived || spent || ripple <= kSteadyRipple : spent && !in_doubt) {
        return std::max(arrived ? ripple : std::min(ripple, earlier_ripple),
                        share_of(alternation.size()));
      }
      was_spent = spent;
      had_arrived = arrived;
      earlier_ripple = ripple;
    }
  }

 private:
  double share_of(const Vector& sizes) const {
    return sizes.cwiseQuotient(frame_.u_scale).maxCoeff();
  }

  /// False when the plant has run off along an open side.
  bool advance(const Vector& request, double s) {
    measured_ = x_ + errors_.shift;
    add_random_point(errors_.set, random_, measured_);
    given_.head(measured_.size()) = measured_;
    Kernel& kernel = instance_.kernel();
    if (plant_.delay > 0) acting_ = Vector::Map(kernel.memory(), u_.size());
    double h = 0;
    steps_.step(kernel, given_.data(), request.data(), s, {}, u_.data(), &h);
    work_ += counter_.of_last_step();
    next_ = plant_.offset;
    next_.noalias() += plant_.A * x_;
    next_.noalias() += plant_.B * (plant_.delay > 0 ? acting_ : u_);
    x_.swap(next_);
    for (const int state : frame_.free) x_(state) = frame_.x_eq(state);
    return ((x_ - frame_.x_eq).array().abs() < 1e9 * frame_.x_scale.array()).all();
  }

  const Sampled& plant_;
  const Frame& frame_;
  KernelInstance instance_;
  MeasuredSteps steps_;
  StepWork counter_;
  Matrix limits_;
  SplitDisturbance errors_;
  Random random_{1};
  Vector x_, next_, measured_, u_, acting_;
  Vector given_;  // with the measured parameters, which stay at their middle
  double work_ = 0;
};

}  // namespace

PressedRuns press(const Design& design, bool noisy) {
  PressedLoop loop(data_of(design), noisy);
  const std::vector<Vector> requests = pressing_requests(model_of(design).plant.inputs());
  PressedRuns result;
  int runs = 0;
  for (std::size_t k = 0; k < 2 * requests.size() && loop.work() < kMostWorkOfAllPresses; ++k) {
    const double s = k < requests.size() ? 1 : k % 2 == 0 ? 0.5 : 0.05;
    const double ripple = loop.run(requests[k % requests.size()], s);
    result.worst = std::max(result.worst, ripple);
    result.mean += (ripple - result.mean) / ++runs;
  }
  return result;
}

Ripple measure_ripple(const Design& design) {
  Ripple ripple{press(design).worst, {}};
  if (data_of(design).estimator) ripple.noisy = press(design, true).worst;
  return ripple;
}

}  // namespace setcbf::internal
