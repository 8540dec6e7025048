// The C header of a generated filter, and its access to the remembered inputs.
#include <fmt/core.h>

#include "codegen/backend.hpp"
#include "io/text/text.hpp"
#include "model/parameters/tightest_limits.hpp"

namespace setcbf::internal {
namespace {

constexpr const char* kHeaderSource = R"(/*
{about} */
#ifndef @NAME@_H_INCLUDED
#define @NAME@_H_INCLUDED

#ifdef __cplusplus
extern "C" {{
#endif

#define @NAME@_STATES {states}
{parameters}#define @NAME@_INPUTS {inputs}
#define @NAME@_MEMORY {memory} /* The numbers in the remembered inputs. */
#define @NAME@_DEFAULT_S {s}
#define @NAME@_PROVED {proved} /* 1 when proved under the assumptions above; else 0. */

/* What @NAME@_step returns. The input is finite and within its limits under each. */
enum {{
  @NAME@_PASSED = 0,      /* The request, bit for bit. */
  @NAME@_MODIFIED = 1,    /* The nearest input that meets the barrier condition. */
  @NAME@_BEST_EFFORT = 2, /* None meets it: the one with the largest next barrier value. */
  @NAME@_BAD_REQUEST = 3, /* The request was not finite, or s not in (0, 1]; a stand-in was used. */
  @NAME@_BAD_STATE = 4,   /* The state was not finite; the input is the equilibrium's, or near it. */
  @NAME@_SOLVER_LIMIT = 5 /* The solve ended early. With h >= 0: safe, perhaps not nearest. */
}};

typedef {real} @NAME@_real;

/* Owned by the caller, one for each running filter. It holds no pointer, so it may be copied. */
typedef struct {{
  @NAME@_real reals[{reals}];
  int ints[{ints}];
}} @NAME@_workspace;

/* Call before the first step. It also returns the remembered inputs to the equilibrium's. */
void @NAME@_init(@NAME@_workspace *work);

/* One cycle: writes the input to u, which may be u_des, and the barrier at x to *h. */
int @NAME@_step(@NAME@_workspace *work, const @NAME@_real *x, const @NAME@_real *u_des,
    @NAME@_real s, @NAME@_real *u, @NAME@_real *h);
{memory_functions}{estimator_functions}{inner_functions}
#ifdef __cplusplus
}}
#endif

#endif
)";

constexpr const char* kMemoryDeclarations = R"(
/* The inputs that the filter returned last: @NAME@_MEMORY numbers, oldest input first. Setting
 * them returns 0, or returns 1 and changes nothing when one is outside the input limits. */
void @NAME@_get_memory(const @NAME@_workspace *work, @NAME@_real *inputs);
int @NAME@_set_memory(@NAME@_workspace *work, const @NAME@_real *inputs);
)";

constexpr const char* kEstimatorDeclarations = R"(
/* x is the measured state, and the calls are consecutive samples. A measurement that the bounds
 * cannot explain gives @NAME@_BEST_EFFORT, and the estimate starts afresh from it. It does so
 * without that status after @NAME@_init, and after this. */
void @NAME@_forget_estimate(@NAME@_workspace *work);
)";

constexpr const char* kParameterDefinition = R"(
/* That is the length of x, whose last entries are this many measured parameters. One that is not
 * finite gives @NAME@_BAD_STATE. One outside its range counts as the nearest end, and gives
 * @NAME@_BEST_EFFORT. */
#define @NAME@_PARAMETERS {}

)";

constexpr const char* kInnerDeclarations = R"(
/* The filter behind the checks of the measurements. Do not call these. */
void @INIT@(@NAME@_workspace *work);
int @STEP@(@NAME@_workspace *work, const @NAME@_real *x, const @NAME@_real *u_des,
    @NAME@_real s, @NAME@_real *u, @NAME@_real *h);
)";

constexpr const char* kMemorySource = R"(#include <math.h>

#include "@NAME@.h"

enum {{ ROWS = {rows} }};

{tables}
static int within_limits(const @NAME@_real *u) {{
  int i, j;
  for (j = 0; j < @NAME@_INPUTS; ++j) {{
    if (!(u[j] - u[j] == 0 && u[j] >= lower[j] && u[j] <= upper[j])) return 0;
  }}
  for (i = 0; i < ROWS; ++i) {{
    @NAME@_real sum = 0;
    for (j = 0; j < @NAME@_INPUTS; ++j) sum += normals[i * @NAME@_INPUTS + j] * u[j];
    if (!(sum <= bounds[i])) return 0;
  }}
  return 1;
}}

void @NAME@_get_memory(const @NAME@_workspace *work, @NAME@_real *inputs) {{
  int i;
  for (i = 0; i < @NAME@_MEMORY; ++i) inputs[i] = work->reals[i];
}}

int @NAME@_set_memory(@NAME@_workspace *work, const @NAME@_real *inputs) {{
  int i;
  for (i = 0; i < @NAME@_MEMORY; i += @NAME@_INPUTS) {{
    if (!within_limits(inputs + i)) return 1;
  }}
{restart}  for (i = 0; i < @NAME@_MEMORY; ++i) work->reals[i] = inputs[i];
  return 0;
}}
)";

std::string list_order(const char* array, const std::vector<std::string>& names) {
  std::string text;
  for (std::size_t i = 0; i < names.size(); ++i) {
    text += fmt::format("{}[{}] is {}\n", array, i, replace_all(names[i], "\n", " "));
  }
  return text;
}

}  // namespace

SourceFile write_header(const CodeRequest& request, const Backend& backend) {
  const SourceWriter& writer = request.writer;
  const runtime::PlantData<double>& plant = request.filter.plant;
  const Summary& summary = request.data.summary;
  const bool proved = summary.guarantee == Guarantee::proved ||
                      summary.guarantee == Guarantee::proved_up_to_rounding;
  std::vector<std::string> given = summary.states;
  given.insert(given.end(), summary.parameters.begin(), summary.parameters.end());
  const bool wrapped = request.data.estimator || request.data.parameters;
  const std::string about =
      to_text(summary) + '\n' + list_order("x", given) + list_order("u", summary.inputs);
  return {
      writer.name() + ".h",
      writer.fill(fmt::format(
          kHeaderSource, fmt::arg("about", comment_lines(about)), fmt::arg("states", given.size()),
          fmt::arg("parameters", request.data.parameters
                                     ? fmt::format(kParameterDefinition, summary.parameters.size())
                                     : ""),
          fmt::arg("inner_functions", wrapped ? kInnerDeclarations : ""),
          fmt::arg("inputs", plant.inputs), fmt::arg("memory", plant.states - plant.measured),
          fmt::arg("s", writer.real(request.filter.tuning.s)), fmt::arg("proved", proved ? 1 : 0),
          fmt::arg("real", writer.single() ? "float" : "double"),
          fmt::arg("reals", backend.workspace.reals), fmt::arg("ints", backend.workspace.ints),
          fmt::arg("estimator_functions", request.data.estimator ? kEstimatorDeclarations : ""),
          fmt::arg("memory_functions", plant.states > plant.measured ? kMemoryDeclarations : "")))};
}

SourceFile write_memory(const CodeRequest& request) {
  SourceWriter& writer = request.writer;
  const runtime::RegionData<double>& region = request.filter.plant.input;
  Limits limits = request.data.model.sampled.input_limits;
  limits.lower = Vector::Map(region.lower.data, region.lower.size);
  limits.upper = Vector::Map(region.upper.data, region.upper.size);
  // Whatever one cell returns may be remembered.
  for (const Design& cell : request.data.cells) {
    const runtime::RegionData<double>& own = data_of(cell).filter.plant.input;
    limits.lower = limits.lower.cwiseMin(Vector::Map(own.lower.data, own.lower.size));
    limits.upper = limits.upper.cwiseMax(Vector::Map(own.upper.data, own.upper.size));
    if (!input_limits_vary(request.data.record.problem)) continue;
    limits.H = Matrix();
    limits.h = Vector();
  }
  const bool budget = request.data.record.problem.filter.max_iterations.has_value();
  std::string tables = writer.reals("lower", limits.lower);
  tables += writer.reals("upper", limits.upper);
  tables += writer.reals("normals", limits.H.transpose());
  tables += writer.reals("bounds", limits.h);
  return {writer.name() + "_memory.c",
          writer.fill(fmt::format(kMemorySource, fmt::arg("rows", limits.H.rows()),
                                  fmt::arg("tables", tables),
                                  // Under a budget, a start needs the solver's progress to last.
                                  fmt::arg("restart", budget ? "" : "  @INIT@(work);\n")))};
}

}  // namespace setcbf::internal
