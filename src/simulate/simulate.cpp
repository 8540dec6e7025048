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
#include "simulate/signals/parameters.hpp"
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
        plant_(design),
        limits_(design),
        parameters_(design.problem(), options),
        requests_(design, plant_, options),
        disturbances_(design, plant_, options.disturbance, s.has_value()),
        measurements_(design.problem(), options),
        course_(plant_.problem(), plant_.held()),
        recorder_(limits_, static_cast<Index>(limits_.parameters().ranged().size()), s, max_samples,
                  options.steps),
        told_(model_.frame.x_eq.size() + limits_.parameters().measured()),
        command_(model_.frame.u_eq) {}

  Outcome run_all(SampleFile* file, StepCounter& counter) {
    for (int run = 0; run < options_.runs; ++run) run_once(run, file, counter);
    return recorder_.finish();
  }

  /// The start of the first run, with the measured parameters after the states.
  const Vector& first_x() const { return first_x_; }

 private:
  /// What the filter takes for a state at a point.
  const Vector& told(const Vector& x, const Vector& point) {
    told_ << x, point.head(told_.size() - x.size());
    return told_;
  }

  void move_limits(const Vector& point) {
    if (limits_.move_to(point)) recorder_.follow_limits();
  }

  void start(int run) {
    Random seeds(options_.seed + static_cast<std::uint64_t>(run));
    requests_.start(seeds.bits());
    disturbances_.start(seeds.bits());
    measurements_.start(seeds.bits());
    point_ = parameters_.start(run, seeds.bits());
    move_limits(point_);
    recorder_.start_run();
    x_ = start_at_rest(filter_, point_.head(limits_.parameters().measured()));
    if (options_.x0.size() > 0) x_ = options_.x0.head(x_.size());
    if (run == 0) first_x_ = told(x_, point_);
    if (s_ && filter_.design().problem().filter.max_iterations) find_first_witness();
  }

  /// Starts as docs/budget.md says: the first step is repeated until h shows the state in the set.
  void find_first_witness() {
    const Vector& x = told(x_, point_);
    const double h = filter_.barrier(x);
    const Vector memory = filter_.memory();
    double seen = -kInfinity;
    for (int call = 0; call < kMostFirstSteps && seen < std::min(0.0, h - 1e-9); ++call) {
      filter_.step(x.data(), model_.frame.u_eq.data(), 1, command_.data(), &seen);
      filter_.set_memory(memory);
      filter_.forget_estimate();
    }
  }

  void run_once(int run, SampleFile* file, StepCounter& counter) {
    start(run);
    Actuator actuator(limits_, filter_.memory());
    const StateCost barrier = [this](const Vector& x) { return filter_.barrier(told(x, point_)); };
    const bool starts_within = recorder_.judge_state(0, x_);
    for (int step = 0; step < options_.steps.value_or(0); ++step) {
      counter.count();
      move_plant();
      measured_ = measurements_.measure(x_, barrier);
      const Vector& request = requests_.next(step, measured_);
      const auto [h, status] = s_ ? filter_request(request, *s_) : pass_request(request, actuator);
      if (!actuator.admits(command_)) recorder_.count_input_violation(step);
      actuator.accept(command_);
      find_next(actuator);
      const bool course_within = judge_course(step, actuator.acting());

      const VectorView x = x_;
      const VectorView u_des = request;
      const VectorView u = actuator.accepted();
      const VectorView point = point_;
      const Sample sample{step, x, u_des, u, h, status, course_.traced(), point};
      recorder_.add(sample);
      if (file != nullptr) file->write(s_, run, sample, course_.judged());

      const bool outputs_within = recorder_.judge_outputs(step, x_, actuator.acting());
      x_.swap(next_);
      point_.swap(next_point_);
      move_limits(point_);
      const bool ends_within = recorder_.judge_state(step + 1, x_) && x_.allFinite();
      if (!ends_within || !outputs_within || !course_within || (step == 0 && !starts_within))
        recorder_.count_state_violation();
      if (diverged()) {
        recorder_.count_divergence();
        return;
      }
    }
  }

  void move_plant() {
    next_point_ = parameters_.next();
    if (!plant_.move(point_, next_point_)) return;
    disturbances_.follow(plant_);
    course_ = CoursePoints(plant_.problem(), plant_.held());
  }

  bool judge_course(int step, const Vector& u) {
    const Matrix& states = course_.judged();
    if (!limits_.vary()) return recorder_.judge_course(step, states, u, true);
    bool within = true;
    for (Index k = 1; k <= states.cols(); ++k) {
      move_limits(
          plant_.within(point_, next_point_, static_cast<double>(k) / CoursePoints::kJudged));
      within = recorder_.judge_course(step, states.col(k - 1), u, k == states.cols()) && within;
    }
    move_limits(point_);
    return within;
  }

  std::pair<double, Status> filter_request(const Vector& request, double s) {
    using Clock = std::chrono::steady_clock;
    double h = 0;
    const Vector& x = told(measured_, point_);
    const auto begin = Clock::now();
    const Status status = filter_.step(x.data(), request.data(), s, command_.data(), &h);
    recorder_.add_step_time(std::chrono::duration<double>(Clock::now() - begin).count());
    return {h, status};
  }

  std::pair<double, Status> pass_request(const Vector& request, const Actuator& actuator) {
    command_ = request;
    return {filter_.barrier(told(measured_, point_)),
            actuator.admits(request) ? Status::passed : Status::modified};
  }

  void find_next(const Actuator& actuator) {
    const Transition& plant = plant_.transition();
    next_ = plant.offset;
    next_.noalias() += plant.A * x_;
    next_.noalias() += plant.B * actuator.acting();
    // Out of the loop, the filter only tells the barrier, for which it needs the actual inputs.
    if (!s_ && actuator.memory().size() > 0) filter_.set_memory(actuator.memory());
    disturbances_.disturb(next_, actuator.memory(), [this](const Vector& x) {
      return filter_.barrier(told(x, next_point_));
    });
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
  MovingPlant plant_;
  MovingLimits limits_;
  ParameterSource parameters_;
  RequestSource requests_;
  DisturbanceSource disturbances_;
  MeasurementSource measurements_;
  CoursePoints course_;
  Recorder recorder_;
  Vector x_;
  Vector next_;
  Vector point_;  ///< The parameters at this sample.
  Vector next_point_;
  Vector measured_;
  Vector told_;
  Vector first_x_;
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

  Vector first_x;
  const auto run = [&](std::optional<double> s) {
    internal::ClosedLoop loop(design, result.options, s, plan.max_samples);
    Outcome outcome = loop.run_all(file ? &*file : nullptr, counter);
    first_x = loop.first_x();
    return outcome;
  };
  for (const double s : plan.s) result.filtered.push_back(run(s));
  result.unfiltered = run(std::nullopt);
  result.options.x0 = first_x;
  if (file) file->commit();
  return result;
}

Simulation simulate(const Design& design) {
  return simulate(design, design.problem().simulation);
}

}  // namespace setcbf
