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
  for (i = 0; i < CALLS; ++i) status = @NAME@_step(&work, x, u_des, u_des[@NAME@_INPUTS], u, &h);
  for (i = 0; i < REPEATS && status == @NAME@_SOLVER_LIMIT; ++i) {{
    if (is_near(h, wanted[@NAME@_INPUTS], {h_tolerance})) return 1;
#if @NAME@_MEMORY > 0
    @NAME@_set_memory(&work, memory);
#endif
    status = @NAME@_step(&work, x, u_des, u_des[@NAME@_INPUTS], u, &h);
  }}
  good = status == (int)wanted[@NAME@_INPUTS + 1] && is_near(h, wanted[@NAME@_INPUTS], {h_tolerance});
  for (i = 0; i < @NAME@_INPUTS; ++i) good = good && is_near(u[i], wanted[i], tolerances[i]);
  return good;
}}

int main(void) {{
  int i, passed = 0;
  for (i = 0; i < COUNT; ++i) {{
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
        frame_(request.data.model.frame),
        check_(request.data.filter.check),
        single_(request.writer.single()),
        tolerance_(tolerance),
        calls_(calls) {}

  const std::vector<Vector>& vectors() const { return vectors_; }

  void try_another(int index) {
    filter_.reset();
    const Vector ray = random_.direction(frame_.x_eq.size()).cwiseProduct(frame_.x_scale);
    const double gauge = index % 8 == 7 ? 1.2 : random_.uniform(0.05, 0.95);
    const double length = gauge / (1 - filter_.barrier(frame_.x_eq + ray));
    const Vector change = random_.normal(frame_.u_eq.size(), 1) * (index % 2 == 0 ? 1.0 : 0.1);
    Vector x = rounded(frame_.x_eq + length * ray, frame_.x_scale);
    Vector u_des = rounded(frame_.u_eq + change.cwiseProduct(frame_.u_scale), frame_.u_scale);
    if (index == 0) x(0) = NAN;
    if (index == 1) u_des(0) = NAN;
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
    Vector& vector = vectors_.emplace_back(x.size() + 2 * u_des.size() + 3);
    vector << x, u_des, s, rounded(answer.u, frame_.u_scale), coarse(answer.h, 1),
        static_cast<int>(answer.status);
  }

 private:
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
    if (calls_ == 2) filter_(x, u_des, s);
    return filter_(x, u_des, s);
  }

  Filter filter_;
  const Frame& frame_;
  const runtime::CheckData<double>& check_;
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
  return {"test/" + writer.name() + "_test.c",
          writer.fill(fmt::format(
              kTestSource, fmt::arg("count", vectors.size()), fmt::arg("calls", calls),
              fmt::arg("repeats", budget ? kMostRepeats : 0), fmt::arg("tables", tables),
              fmt::arg("h_tolerance", writer.real(tolerance))))};
}

}  // namespace setcbf::internal
