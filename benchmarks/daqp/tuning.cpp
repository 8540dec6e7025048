#include "tuning.hpp"

#include <algorithm>

#include "base/random.hpp"
#include "clock.hpp"
#include "filter/engine.hpp"

namespace setcbf::benchmarks {
namespace {

// The accuracy that setcbf promises: of h, and of an input in half ranges.
constexpr double kBarrierTolerance = 1e-6;
constexpr double kInputTolerance = 2e-5;

constexpr double kTrialMicroseconds = 2e5;  ///< For a setting on one run.
constexpr Index kMostPlanVariables = 128;

std::vector<Settings> choices(const Slabs& slabs, bool singular) {
  if (!singular) return {{}, {0, 0, false, true}};
  const Vector widths = (slabs.fixed + slabs.scaled).reshaped(slabs.rows(), 2).rowwise().sum();
  std::vector<Settings> all;
  for (const bool eliminate : {false, true}) {
    if (eliminate && widths.minCoeff() > 0) continue;
    for (const double size : {1e-4, 1e-6, 1e-8, 1e-10, 1e-12}) all.push_back({size, 0, eliminate});
    for (const double size : {1e-2, 1e-4, 1e-6, 1e-8}) all.push_back({0, size, eliminate});
  }
  return all;
}

/// `solve(filter, run, k)` returns its error over the tolerance. A slow setting gets the first
/// steps.
template <class Solve>
Tuned trial(const PeerPrograms& programs, const Tuning& tuning, const std::vector<Answered>& runs,
            Solve solve) {
  Tuned result{tuning, 0, 0};
  for (const Answered& run : runs) {
    double least = internal::kInfinity;
    std::vector<double> errors;
    for (double spent = 0; spent < kTrialMicroseconds / 20;) {
      PeerFilter filter(programs, tuning);
      errors.clear();
      const double start = now();
      for (Index k = 0; k < run.answers.cols(); ++k) {
        if (k % 20 == 19 && now() > start + kTrialMicroseconds) break;
        filter.take_state(&run.requests.states(0, k));
        const double error = solve(filter, run, k);
        errors.push_back(error == error ? error : internal::kInfinity);
        filter.remember(&run.answers(0, k));
      }
      const double taken = now() - start;
      least = std::min(least, taken / static_cast<double>(errors.size()));
      spent += taken;
    }
    const auto share_above = [&](double size) {
      const auto count =
          std::count_if(errors.begin(), errors.end(), [&](double e) { return e > size; });
      return static_cast<double>(count) / static_cast<double>(errors.size());
    };
    if (share_above(1) > 0.05) result.miss += share_above(1) + share_above(1e2) + share_above(1e4);
    result.time += least;
  }
  return result;
}

}  // namespace

Tuned tune(const PeerPrograms& programs, const std::vector<Answered>& runs, bool judged) {
  const runtime::TuningData<double>& ours = programs.design.filter.tuning;
  const Vector& scale = programs.design.model.frame.u_scale;
  const Index m = scale.size();
  Vector u(m);
  const auto input_error = [&](PeerFilter& filter, const Answered& run, Index k) {
    const double gauge = ours.shrink * (1 - run.answers(m, k));
    if (!filter.nearest_input(&run.requests.inputs(0, k), gauge, ours.s, u.data()))
      return internal::kInfinity;
    const auto error = (u - run.answers.col(k).head(m)).cwiseQuotient(scale).cwiseAbs();
    return judged ? error.maxCoeff() / kInputTolerance : 0;
  };
  const auto gauge_error = [&](PeerFilter& filter, const Answered& run, Index k) {
    return std::abs(1 - filter.gauge() / ours.shrink - run.answers(m, k)) / kBarrierTolerance;
  };

  Tuned best;
  for (const Settings& choice : choices(programs.input, programs.input.variables.rows() > m)) {
    const Tuned next = trial(programs, {choice, {1}, true}, runs, input_error);
    if (next.beats(best)) best = next;
  }
  if (!programs.gauge) return best;
  Tuned gauge;
  for (const Settings& choice : choices(*programs.gauge, true)) {
    for (const bool squared : {true, false}) {
      const Tuned next = trial(programs, {best.tuning.input, choice, squared}, runs, gauge_error);
      if (next.beats(gauge)) gauge = next;
    }
  }
  return {gauge.tuning, std::max(best.miss, gauge.miss), best.time + gauge.time};
}

Horizon horizon_like(const Design& design) {
  const internal::DesignData& data = internal::data_of(design);
  const internal::KernelInstance ours(data);
  const Index m = data.model.plant.inputs();
  Horizon horizon;
  for (int moves = 1; horizon.reach < 0.95 && moves * m <= kMostPlanVariables; moves *= 2) {
    horizon = {condensed_horizon(data.model, moves), moves, 0};
    const Slabs slabs = GaugeProgram::slabs(horizon.form);
    internal::Random random(1);
    std::vector<double> shares;
    for (int ray = 0; ray < 15; ++ray) {
      Vector y = Vector::Zero(data.model.plant.states());
      y.head(data.model.frame.x_eq.size()) = random.direction(data.model.frame.x_eq.size());
      const double theirs = GaugeProgram(slabs, {1e-6}, true)(y.data());
      if (theirs > 0) shares.push_back(ours.kernel().gauge(y.data()) / theirs);
    }
    std::sort(shares.begin(), shares.end());
    if (!shares.empty()) horizon.reach = shares[shares.size() / 2];
  }
  return horizon;
}

}  // namespace setcbf::benchmarks
