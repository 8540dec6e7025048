#include "simulate/log_review.hpp"

#include <algorithm>

#include "filter/make_design.hpp"

namespace setcbf::internal {

LogReview::LogReview(const Design& design, double s)
    : design_(design), recorder_(model_of(design_), s, StudyOptions().max_samples) {
  recorder_.start_run();
}

void LogReview::add(const VectorView& x, const VectorView& u_des, const VectorView& u, double h,
                    Status status, double seconds) {
  if (!recorder_.judge_state(rows_, x)) recorder_.count_state_violation();
  recorder_.add({rows_++, x, u_des, u, h, status, Vector()});
  recorder_.add_step_time(seconds);
}

Simulation LogReview::finish() {
  SimulationOptions options;
  options.requests = Requests::log;
  options.steps = static_cast<int>(std::min<std::int64_t>(rows_, std::numeric_limits<int>::max()));
  return {design_, options, {recorder_.finish()}, std::nullopt};
}

}  // namespace setcbf::internal
