#include <fmt/core.h>

#include <cmath>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "codegen/backend.hpp"
#include "setcbf/filter.hpp"

namespace setcbf::internal {
namespace {

constexpr int kRecordedVectors = 40;
constexpr int kMostVectorTries = 400;
constexpr int kRunSamples = 20;
constexpr int kMostRepeats = 10'000;

constexpr const char* kTestSource = R"(#include <math.h>
#include <stdio.h>

#include "../@NAME@.h"

/* Each vector is x, u_des and s, and then the u, h and status of the filter on the host. */
enum {{ COUNT = {count}, WIDTH = @NAME@_STATES + 2 * @NAME@_INPUTS + 3, CALLS = {calls} }};

/* Under a budget a step is repeated until it knows h, and may then still end in a fallback. */
enum {{ REPEATS = {repeats} }};

{tables}
static int is_near(@NAME@_real got, @NAME@_real wanted, @NAME@_real tolerance) {{
  if (isnan(wanted)) return isnan(got);
  return got - wanted <= tolerance && wanted - got <= tolerance;
}}

static int passes(const @NAME@_real *x) {{
  static @NAME@_workspace work;
  const @NAME@_real *u_des = x + @NAME@_STATES;
  const @NAME@_real *wanted = u_des + @NAME@_INPUTS + 1;
  @NAME@_real u[@NAME@_INPUTS], h = 0;
  int i, status = -1, good;
#if @NAME@_MEMORY > 0
  @NAME@_real memory[@NAME@_MEMORY];
#endif
  @NAME@_init(&work);
#if @NAME@_MEMORY > 0
  @NAME@_get_memory(&work, memory);
#endif
  for (i = 0; i < CALLS; ++i) {{
{forget}    status = @NAME@_step(&work, x, u_des, u_des[@NAME@_INPUTS], u, &h);
  }}
  for (i = 0; i < REPEATS && status == @NAME@_SOLVER_LIMIT; ++i) {{
    if (is_near(h, wanted[@NAME@_INPUTS], {h_tolerance})) return 1;
#if @NAME@_MEMORY > 0
    @NAME@_set_memory(&work, memory);
#endif
{forget}    status = @NAME@_step(&work, x, u_des, u_des[@NAME@_INPUTS], u, &h);
  }}
  good = status == (int)wanted[@NAME@_INPUTS + 1] && is_near(h, wanted[@NAME@_INPUTS], {h_tolerance});
  for (i = 0; i < @NAME@_INPUTS; ++i) good = good && is_near(u[i], wanted[i], tolerances[i]);
  return good;
}}

{run}int main(void) {{
  int i, passed = 0;
{call_run}  for (i = 0; i < COUNT; ++i) {{
    if (passes(vectors + i * WIDTH)) {{
      ++passed;
    }} else {{
      printf("vector %d FAILED\n", i);
    }}
  }}
  printf("@NAME@: %d of %d vectors passed\n", passed, COUNT);
  return passed == COUNT ? 0 : 1;
}}
)";

constexpr const char* kRunSource =
    R"(/* Consecutive samples for the estimator, laid out as the vectors are. The last one jumps. */
{table}
static int passes_run(void) {{
  static @NAME@_workspace work;
  @NAME@_real u[@NAME@_INPUTS], h;
  int i;
  @NAME@_init(&work);
  for (i = 0; i < {count}; ++i) {{
    const @NAME@_real *x = run + i * WIDTH;
    const @NAME@_real *wanted = x + WIDTH - 2;
    const int status = @NAME@_step(&work, x, x + @NAME@_STATES, 1, u, &h);
    if (status == @NAME@_SOLVER_LIMIT) return 1;
    if (status != (int)wanted[1] || !is_near(h, wanted[0], {h_tolerance})) return 0;
  }}
  return 1;
}}

)";

constexpr const char* kRunCall = R"(  if (!passes_run()) {
    printf("@NAME@: the estimator FAILED\n");
    return 1;
  }
)";

/// To about 1e-9 of `unit`, so that the host's last bits do not reach the file.
double coarse(double value, double unit) {
  const double grain = std::exp2(std::floor(std::log2(unit)) - 30);
  return std::round(value / grain) * grain + 0.0;
}

Design without_budget(const DesignData& design) {
  Record record = design.record;
  record.problem.filter.max_iterations.reset();
  return make_design(std::move(record), design.numerics.single);
}

/// Draws states and requests, and keeps those whose answer rounding cannot tip.
class VectorRecorder {
 public:
  VectorRecorder(const CodeRequest& request, const Design& design, double tolerance, int calls)
      : filter_(design),
        parameters_(design.problem()),
        frame_(request.data.model.frame),
        check_(request.data.filter.check),
        single_(request.writer.single()),
        tolerance_(tolerance),
        calls_(calls) {}

  const std::vector<Vector>& vectors() const { return vectors_; }

  void try_another(int index) {
    filter_.reset();
    draw_parameters();
    const Vector ray = random_.direction(frame_.x_eq.size()).cwiseProduct(frame_.x_scale);
    const double gauge = index % 8 == 7 ? 1.2 : random_.uniform(0.05, 0.95);
    const double length = gauge / (1 - filter_.barrier(stack(frame_.x_eq + ray, measured_)));
    const Vector change = random_.normal(frame_.u_eq.size(), 1) * (index % 2 == 0 ? 1.0 : 0.1);
    Vector x = rounded(frame_.x_eq + length * ray, frame_.x_scale);
    Vector u_des = rounded(frame_.u_eq + change.cwiseProduct(frame_.u_scale), frame_.u_scale);
    if (index == 0) x(0) = NAN;
    if (index == 1) u_des(0) = NAN;
    if (index == 2 && measured_.size() > 0) measured_(0) = NAN;
    const double s = (1 + random_.below(16)) / 16.0;
    const Result answer = run(x, u_des, s);
    for (const double nudge : {tolerance_ / 16, -tolerance_ / 16}) {
      const Result other = run(x + nudge * (x - frame_.x_eq), u_des - nudge * frame_.u_scale, s);
      const double moved = (other.u - answer.u).cwiseQuotient(frame_.u_scale).cwiseAbs().maxCoeff();
      if (other.status != answer.status || moved > tolerance_) return;
    }
    // A best effort spends all of any input that helps at all, even by less than rounding can see.
    const bool delicate = answer.status == Status::best_effort && u_des.size() > 1;
    if (delicate || answer.status == Status::solver_limit || may_fail_its_check(answer.u)) return;
    vectors_.push_back(vector_of(x, u_des, s, answer));
  }

  /// The plant under a small request with measurement errors, and then a jump. It ends early where
  /// the filter steps in, since another precision's input would not lead to these measurements.
  std::vector<Vector> record_run(const Model& model) {
    const Sampled& plant = model.actual;
    const SplitDisturbance errors =
        split_disturbance(measurement_limits(filter_.design().problem()), true);
    frame_ = model.frame;
    measured_ = home_parameters(filter_.design());
    if (single_) measured_ = measured_.cast<float>().cast<double>();
    Vector request = frame_.u_eq;
    for (Index j = 0; j < request.size(); ++j)
      request(j) += plant.is_constant(j) ? 0 : 0.002 * frame_.u_scale(j);
    if (single_) request = request.cast<float>().cast<double>();
    std::vector<Vector> samples;
    Vector x = frame_.x_eq;
    filter_.reset();
    for (int k = 0; k < kRunSamples; ++k) {
      Vector measured = x + errors.shift + errors.set.furthest(random_.direction(x.size())) / 2;
      if (single_) measured = measured.cast<float>().cast<double>();
      const Vector acting =
          plant.delay > 0 ? Vector(filter_.memory().head(request.size())) : request;
      const Result answer = filter_(stack(measured, measured_), request, 1);
      if (answer.status != Status::passed || answer.h < 0.5) break;
      samples.push_back(vector_of(measured, request, 1, answer));
      x = plant.A * x + plant.B * acting + plant.offset;
    }
    if (samples.size() < kRunSamples) return samples;
    const EstimatorModel& bounds = *model.estimator;
    const Vector jump = 2 * (bounds.highest_innovation - bounds.lowest_innovation);
    const Vector far = rounded(x + errors.shift + jump + 0.01 * frame_.x_scale, frame_.x_scale);
    const Result last = filter_(stack(far, measured_), request, 1);
    if (last.status == Status::best_effort) samples.push_back(vector_of(far, request, 1, last));
    return samples;
  }

 private:
  /// Takes the frame of their cell.
  void draw_parameters() {
    const Index count = parameters_.measured();
    if (count == 0) return;
    const Vector lower = parameters_.lower().head(count);
    const Vector upper = parameters_.upper().head(count);
    measured_ = lower;
    for (Index k = 0; k < count; ++k)
      measured_(k) += random_.uniform(0.001, 0.999) * (upper(k) - lower(k));
    if (single_) measured_ = measured_.cast<float>().cast<double>();
    const Design cell = cell_at(filter_.design(), measured_);
    frame_ = model_of(cell).frame;
    check_ = data_of(cell).filter.check;
  }

  Vector vector_of(const Vector& x, const Vector& u_des, double s, const Result& answer) const {
    Vector vector(x.size() + measured_.size() + 2 * u_des.size() + 3);
    vector << x, measured_, u_des, s, rounded(answer.u, frame_.u_scale), coarse(answer.h, 1),
        static_cast<int>(answer.status);
    return vector;
  }

  /// The margin covers rounding only for inputs within the extent, so beyond it float may fall
  /// back.
  bool may_fail_its_check(const Vector& u) const {
    for (int j = 0; j < u.size() && single_ && !check_.bounded; ++j) {
      if (std::abs(u(j) - frame_.u_eq(j)) > check_.extent[j] * frame_.u_scale(j)) return true;
    }
    return false;
  }

  Vector rounded(Vector values, const Vector& units) const {
    for (Index i = 0; i < values.size(); ++i) {
      values(i) = coarse(values(i), units(i));
      if (single_) values(i) = static_cast<float>(values(i));
    }
    return values;
  }

  Result run(const Vector& x, const Vector& u_des, double s) {
    filter_.reset();
    const Vector given = stack(x, measured_);
    if (calls_ == 2) filter_(given, u_des, s);
    filter_.forget_estimate();
    return filter_(given, u_des, s);
  }

  Filter filter_;
  Parameters parameters_;
  Vector measured_;  // their values in the vector at hand
  Frame frame_;
  runtime::CheckData<double> check_;
  bool single_;
  double tolerance_;
  int calls_;
  Random random_{1};
  std::vector<Vector> vectors_;
};

}  // namespace

SourceFile write_self_test(const CodeRequest& request, const Design& design) {
  // The test's tables are no part of the filter's size.
  SourceWriter writer(request.writer.name(), request.writer.single());
  const double tolerance = writer.single() ? 1e-3 : 1e-6;
  const bool budget = design.problem().filter.max_iterations.has_value();
  const int calls = request.data.model.sampled.remembered() > 0 && !budget ? 2 : 1;
  VectorRecorder recorder(request, budget ? without_budget(request.data) : design, tolerance,
                          calls);
  for (int index = 0; index < kMostVectorTries && recorder.vectors().size() < kRecordedVectors;
       ++index) {
    recorder.try_another(index);
  }
  const std::vector<Vector>& vectors = recorder.vectors();
  const std::string tables =
      writer.reals("tolerances", 2 * tolerance * request.data.model.frame.u_scale) +
      writer.reals("vectors", from_rows(vectors, vectors.front().size()).transpose());
  const std::vector<Vector> samples =
      request.data.estimator ? recorder.record_run(request.data.model) : std::vector<Vector>{};
  const std::string run =
      samples.empty()
          ? ""
          : fmt::format(
                kRunSource,
                fmt::arg(
                    "table",
                    writer.reals("run", from_rows(samples, samples.front().size()).transpose())),
                fmt::arg("count", samples.size()), fmt::arg("h_tolerance", writer.real(tolerance)));
  return {
      "test/" + writer.name() + "_test.c",
      writer.fill(fmt::format(
          kTestSource, fmt::arg("count", vectors.size()), fmt::arg("calls", calls),
          fmt::arg("repeats", budget ? kMostRepeats : 0), fmt::arg("tables", tables),
          fmt::arg("forget", request.data.estimator ? "    @NAME@_forget_estimate(&work);\n" : ""),
          fmt::arg("run", run), fmt::arg("call_run", run.empty() ? "" : kRunCall),
          fmt::arg("h_tolerance", writer.real(tolerance))))};
}

}  // namespace setcbf::internal
