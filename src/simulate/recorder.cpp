#include "simulate/recorder.hpp"

#include <algorithm>
#include <cmath>

namespace setcbf::internal {

double TimeHistogram::edge(double bin) {
  return 1e-9 * std::exp2(bin / kPerOctave);
}

void TimeHistogram::add(double seconds) {
  const double bin = kPerOctave * std::log2(std::max(seconds * 1e9, 1.0));
  ++counts_[std::min(static_cast<int>(bin), kBins - 1)];
  ++count_;
  sum_ += seconds;
  max_ = std::max(max_, seconds);
}

double TimeHistogram::quantile(double share) const {
  std::int64_t seen = 0;
  for (int bin = 0; bin < kBins; ++bin) {
    seen += counts_[bin];
    if (static_cast<double>(seen) >= share * static_cast<double>(count_)) {
      return std::min(edge(bin + 0.5), max_);
    }
  }
  return max_;
}

StepTimes TimeHistogram::finish() const {
  StepTimes times;
  if (count_ == 0) return times;
  times.mean = sum_ / static_cast<double>(count_);
  times.median = quantile(0.5);
  times.p99 = quantile(0.99);
  times.max = max_;
  int first = 0;
  int end = kBins;
  while (counts_[first] == 0) ++first;
  while (counts_[end - 1] == 0) --end;
  times.counts.assign(counts_.begin() + first, counts_.begin() + end);
  for (int bin = first; bin <= end; ++bin) times.edges.push_back(edge(bin));
  return times;
}

Recorder::Recorder(const MovingLimits& limits, Index parameters, std::optional<double> s,
                   Index max_samples, std::optional<int> steps)
    : source_(limits),
      trace_(limits.plant().A.rows(), limits.plant().B.cols(), parameters, max_samples),
      steps_(steps) {
  follow_limits();
  outcome_.s = s;
  outcome_.least_margin = kInfinity;
  outcome_.least_h = kInfinity;
}

void Recorder::follow_limits() {
  const Frame& frame = source_.frame();
  limits_ = halfspaces(source_.plant().state_limits);
  room_ = limits_.h - limits_.H * frame.x_eq;
  // A margin must keep its sign even where a limit has moved past the equilibrium.
  room_ = (room_.array() > 0).select(room_, limits_.H.cwiseAbs() * frame.x_scale);
}

void Recorder::start_run() {
  ++run_;
  last_input_.resize(0);
}

void Recorder::add(const Sample& sample) {
  if (run_ == 0) trace_.add(sample, margin_);
  ++outcome_.steps;
  ++outcome_.statuses.at(static_cast<std::size_t>(sample.status));
  if (sample.h < outcome_.least_h) outcome_.least_h = sample.h;

  if (sample.u != sample.u_des) {
    ++changed_;
    outcome_.first_intervention =
        std::min(outcome_.first_intervention.value_or(sample.step), sample.step);
    const double change = (sample.u - sample.u_des).norm();
    if (std::isfinite(change)) {
      outcome_.total_change += change;
      outcome_.largest_change = std::max(outcome_.largest_change, change);
    }
  }
  if (last_input_.size() > 0) {
    squared_moves_ += (sample.u - last_input_).squaredNorm();
    ++moves_;
  }
  last_input_ = sample.u;
  add_to_ripple(sample);
}

void Recorder::add_to_ripple(const Sample& sample) {
  if (!steps_) return;
  const std::int64_t first = std::int64_t{*steps_} * 3 / 4;
  if (sample.step < first) return;
  if (sample.step == first) lowest_input_ = highest_input_ = sample.u;
  lowest_input_ = lowest_input_.cwiseMin(sample.u);
  highest_input_ = highest_input_.cwiseMax(sample.u);
  const double swing =
      (highest_input_ - lowest_input_).cwiseQuotient(source_.frame().u_scale).maxCoeff();
  outcome_.ripple = std::max(outcome_.ripple.value_or(0), swing);
}

bool Recorder::judge_state(std::int64_t step, const VectorView& x) {
  if (room_.size() == 0) return true;
  margin_ = std::numeric_limits<double>::quiet_NaN();
  if (!x.allFinite()) return true;
  margins_.noalias() = limits_.H * x;
  margins_ = (limits_.h - margins_).cwiseQuotient(room_);
  Index nearest = 0;
  margin_ = margins_.minCoeff(&nearest);
  outcome_.least_margin = std::min(outcome_.least_margin, margin_);
  if (source_.plant().state_limits.contains(x)) return true;
  if (!outcome_.first_violation) {
    outcome_.first_violation = Violation{run_, step, limits_.labels[nearest]};
  }
  return false;
}

bool Recorder::judge_outputs(std::int64_t step, const VectorView& x, const VectorView& u) {
  const Halfspaces& limits = source_.plant().mixed_limits;
  const Frame& frame = source_.frame();
  bool within = true;
  for (Index i = 0; i < limits.h.size(); ++i) {
    const auto slack = [&](const VectorView& state, const VectorView& input) {
      return limits.h(i) - (limits.H.row(i).head(x.size()).dot(state) +
                            limits.H.row(i).tail(u.size()).dot(input));
    };
    const double left = slack(x, u);
    outcome_.least_margin =
        std::min(outcome_.least_margin, left / std::abs(slack(frame.x_eq, frame.u_eq)));
    if (left >= 0) continue;
    within = false;
    if (!outcome_.first_violation)
      outcome_.first_violation = Violation{run_, step, limits.labels[i]};
  }
  return within;
}

bool Recorder::judge_course(std::int64_t step, const Matrix& states, const Vector& u, bool end) {
  if (states.size() == 0 || !states.allFinite()) return true;
  bool within = true;
  for (Index k = 0; k < states.cols() && source_.plant().mixed_limits.h.size() > 0; ++k)
    within = judge_outputs(step, states.col(k), u) && within;
  const Index inner = states.cols() - (end ? 1 : 0);
  if (room_.size() == 0 || inner == 0) return within;
  const Vector slack = limits_.h - (limits_.H * states.leftCols(inner)).rowwise().maxCoeff();
  Index nearest = 0;
  const double margin = slack.cwiseQuotient(room_).minCoeff(&nearest);
  margin_ = std::min(margin_, margin);
  outcome_.least_margin = std::min(outcome_.least_margin, margin);
  if (margin >= 0) return within;
  if (!outcome_.first_violation)
    outcome_.first_violation = Violation{run_, step, limits_.labels[nearest] + ", between samples"};
  return false;
}

void Recorder::count_input_violation(std::int64_t step) {
  ++outcome_.input_violations;
  if (outcome_.s && !outcome_.first_violation) {
    outcome_.first_violation = Violation{run_, step, "an input or rate limit"};
  }
}

Outcome Recorder::finish() {
  const auto mean = [](double sum, std::int64_t count) {
    return count > 0 ? sum / static_cast<double>(count) : 0.0;
  };
  Outcome outcome = outcome_;
  outcome.share_changed = mean(static_cast<double>(changed_), outcome.steps);
  outcome.total_change = mean(outcome.total_change, run_ + 1);
  outcome.roughness = std::sqrt(mean(squared_moves_, moves_));
  outcome.step_times = times_.finish();
  outcome.trace = trace_.finish();
  return outcome;
}

}  // namespace setcbf::internal
