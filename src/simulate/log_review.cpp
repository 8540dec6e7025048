#include "simulate/log_review.hpp"

#include <algorithm>
#include <cmath>

namespace setcbf::internal {

LogReview::LogReview(const Design& design, double s)
    : design_(design),
      limits_(design),
      recorder_(limits_, limits_.parameters().measured(), s, StudyOptions().max_samples) {
  recorder_.start_run();
}

void LogReview::add(const VectorView& x, const VectorView& u_des, const VectorView& u, double h,
                    Status status, double seconds) {
  const VectorView state = x.head(limits_.plant().A.rows());
  const VectorView measured = x.tail(x.size() - state.size());
  if (measured.allFinite() && limits_.move_to(measured)) recorder_.follow_limits();
  // Limits that move are unknown where a value is missing, and then so is the verdict.
  const bool known = !limits_.vary() || measured.allFinite();
  const Vector unknown = Vector::Constant(known ? 0 : state.size(), std::nan(""));
  if (!recorder_.judge_state(rows_, known ? state : VectorView(unknown)))
    recorder_.count_state_violation();
  recorder_.add({rows_++, state, u_des, u, h, status, Vector(), measured});
  recorder_.add_step_time(seconds);
}

Simulation LogReview::finish() {
  SimulationOptions options;
  options.requests = Requests::log;
  options.steps = static_cast<int>(std::min<std::int64_t>(rows_, std::numeric_limits<int>::max()));
  return {design_, options, {recorder_.finish()}, std::nullopt};
}

}  // namespace setcbf::internal
