#include "setcbf/simulate.hpp"

#include <algorithm>
#include <chrono>

#include "filter/make_design.hpp"
#include "simulate/actuator.hpp"
#include "simulate/course.hpp"
#include "simulate/options.hpp"
#include "simulate/recorder.hpp"
#include "simulate/sample_file.hpp"
#include "simulate/signals/disturbances.hpp"
#include "simulate/signals/measurements.hpp"
#include "simulate/signals/requests.hpp"

namespace setcbf {
namespace internal {
namespace {

/// A run ends this many normalised units out, long before its numbers overflow.
constexpr double kDivergence = 1e12;
constexpr int kMostFirstSteps = 100'000;

/// Counts the steps of a whole study, and reports now and then.
class StepCounter {
 public:
  StepCounter(const Progress& progress, double total) : progress_(progress), total_(total) {}

  void count() {
    if (done_++ % 256 == 0) report(progress_, "simulating", static_cast<double>(done_) / total_);
  }

 private:
  const Progress& progress_;
  double total_;
  std::int64_t done_ = 0;
};

/// The plant under one value of `s`, or without the filter.
class ClosedLoop {
 public:
  ClosedLoop(const Design& design, const SimulationOptions& options, std::optional<double> s,
             int max_samples)
      : model_(model_of(design)),
        options_(options),
        s_(s),
        filter_(design),
        requests_(model_, options),
        disturbances_(design, options.disturbance, s.has_value()),
        measurements_(design.problem(), options),
        course_(design.problem(), model_.frame),
        recorder_(model_, s, max_samples, options.steps),
        command_(model_.frame.u_eq) {}

  Outcome run_all(SampleFile* file, StepCounter& counter) {
    for (int run = 0; run < options_.runs; ++run) run_once(run, file, counter);
    return recorder_.finish();
  }

 private:
  void start(int run) {
    Random seeds(options_.seed + static_cast<std::uint64_t>(run));
    requests_.start(seeds.bits());
    disturbances_.start(seeds.bits());
    measurements_.start(seeds.bits());
    filter_.reset();
    recorder_.start_run();
    x_ = options_.x0;
    if (s_ && filter_.design().problem().filter.max_iterations) find_first_witness();
  }

  /// Starts as docs/budget.md says: the first step is repeated until h shows the state in the set.
  void find_first_witness() {
    const double h = filter_.barrier(x_);
    const Vector memory = filter_.memory();
    double seen = -kInfinity;
    for (int call = 0; call < kMostFirstSteps && seen < std::min(0.0, h - 1e-9); ++call) {
      filter_.step(x_.data(), model_.frame.u_eq.data(), 1, command_.data(), &seen);
      filter_.set_memory(memory);
      filter_.forget_estimate();
    }
  }

  void run_once(int run, SampleFile* file, StepCounter& counter) {
    start(run);
    Actuator actuator(model_);
    const bool starts_within = recorder_.judge_state(0, x_);
    for (int step = 0; step < options_.steps.value_or(0); ++step) {
      counter.count();
      measured_ = measurements_.measure(x_, filter_);
      const Vector& request = requests_.next(step, measured_);
      const auto [h, status] = s_ ? filter_request(request, *s_) : pass_request(request, actuator);
      if (!actuator.admits(command_)) recorder_.count_input_violation(step);
      actuator.accept(command_);
      find_next(actuator);
      const bool course_within = recorder_.judge_course(step, course_.judged(), actuator.acting());

      const VectorView x = x_;
      const VectorView u_des = request;
      const VectorView u = actuator.accepted();
      const Sample sample{step, x, u_des, u, h, status, course_.traced()};
      recorder_.add(sample);
      if (file != nullptr) file->write(s_, run, sample, course_.judged());

      const bool outputs_within = recorder_.judge_outputs(step, x_, actuator.acting());
      x_.swap(next_);
      const bool ends_within = recorder_.judge_state(step + 1, x_) && x_.allFinite();
      if (!ends_within || !outputs_within || !course_within || (step == 0 && !starts_within))
        recorder_.count_state_violation();
      if (diverged()) {
        recorder_.count_divergence();
        return;
      }
    }
  }

  std::pair<double, Status> filter_request(const Vector& request, double s) {
    using Clock = std::chrono::steady_clock;
    double h = 0;
    const auto begin = Clock::now();
    const Status status = filter_.step(measured_.data(), request.data(), s, command_.data(), &h);
    recorder_.add_step_time(std::chrono::duration<double>(Clock::now() - begin).count());
    return {h, status};
  }

  std::pair<double, Status> pass_request(const Vector& request, const Actuator& actuator) {
    command_ = request;
    return {filter_.barrier(measured_),
            actuator.admits(request) ? Status::passed : Status::modified};
  }

  void find_next(const Actuator& actuator) {
    const Sampled& plant = model_.actual;
    next_ = plant.offset;
    next_.noalias() += plant.A * x_;
    next_.noalias() += plant.B * actuator.acting();
    // Out of the loop, the filter only tells the barrier, for which it needs the actual inputs.
    if (!s_ && actuator.memory().size() > 0) filter_.set_memory(actuator.memory());
    disturbances_.disturb(next_, actuator.memory(), filter_);
    course_.follow(x_, actuator.acting(), disturbances_.last());
  }

  bool diverged() const {
    const Frame& frame = model_.frame;
    return !((x_ - frame.x_eq).array().abs() <= kDivergence * frame.x_scale.array()).all();
  }

  const Model& model_;
  const SimulationOptions& options_;
  std::optional<double> s_;
  Filter filter_;
  RequestSource requests_;
  DisturbanceSource disturbances_;
  MeasurementSource measurements_;
  CoursePoints course_;
  Recorder recorder_;
  Vector x_;
  Vector next_;
  Vector measured_;
  Vector command_;
};

}  // namespace
}  // namespace internal

bool Simulation::limits_kept() const {
  return std::all_of(filtered.begin(), filtered.end(), [](const Outcome& outcome) {
    return outcome.state_violations == 0 && outcome.input_violations == 0;
  });
}

Simulation simulate(const Design& design, const SimulationOptions& options,
                    const StudyOptions& study, const Progress& progress) {
  Simulation result{design, internal::complete(options, design), {}, {}};
  const StudyOptions plan = internal::complete(study, design);
  const double steps = static_cast<double>(result.options.steps.value_or(0)) * options.runs;
  internal::StepCounter counter(progress, steps * static_cast<double>(plan.s.size() + 1));
  std::optional<internal::SampleFile> file;
  if (!plan.csv.empty()) file.emplace(plan.csv, design);

  const auto run = [&](std::optional<double> s) {
    return internal::ClosedLoop(design, result.options, s, plan.max_samples)
        .run_all(file ? &*file : nullptr, counter);
  };
  for (const double s : plan.s) result.filtered.push_back(run(s));
  result.unfiltered = run(std::nullopt);
  if (file) file->commit();
  return result;
}

Simulation simulate(const Design& design) {
  return simulate(design, design.problem().simulation);
}

}  // namespace setcbf
