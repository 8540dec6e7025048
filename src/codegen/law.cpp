#include <fmt/core.h>

#include <algorithm>

#include "codegen/backend.hpp"
#include "codegen/data_printer.hpp"
#include "codegen/runtime_text.hpp"
#include "explicit/solve_law.hpp"
#include "filter/explicit/law_binding.hpp"
#include "io/text/text.hpp"

namespace setcbf::internal {

namespace {

constexpr const char* kLawSource = R"(#include "@NAME@.h"

#include <stdint.h>

typedef {index} law_index;
typedef @NAME@_real scalar;

{runtime}
{tables}
static const law_data the_law = {data};

void @INIT@(@NAME@_workspace* work) {{
  frame_reset_memory(&the_law.plant, work->reals);
}}

int @STEP@(@NAME@_workspace* work, const @NAME@_real* x, const @NAME@_real* u_des,
    @NAME@_real s, @NAME@_real* u, @NAME@_real* h) {{
  law_work scratch;
  int status;
  if (law_begin(&the_law, work->reals, x, &scratch)) {{
    const int valid_s = frame_is_valid_s(s);
    const scalar barrier = 1 - scratch.gauge * the_law.inverse_shrink;
    const scalar fall = (valid_s ? s : the_law.s) * {alpha};
    status = law_finish(&the_law, work->reals, u_des, valid_s, fall, &scratch, u);
  }} else {{
    status = law_without_state(&the_law, work->reals, &scratch, u);
  }}
  *h = scratch.h;
  frame_remember(&the_law.plant, u, work->reals);
  return status;
}}
)";

/// The kernel for these sizes. Its macros get a prefix that no filter's header uses.
std::string law_runtime(const runtime::PlantData<double>& plant, bool single) {
  std::string text = fmt::format(
      "#define LAW_STATES {0}\n#define LAW_MAX_STATES {0}\n"
      "#define LAW_INPUTS {1}\n#define LAW_MAX_INPUTS {1}\n",
      plant.states, plant.inputs);
  text += fmt::format(
      "#if defined(__GNUC__) && defined(__FP_FAST_FMA{})\n#define LAW_MULTIPLY_ADD "
      "__builtin_fma@f@\n#endif\n",
      single ? "F" : "");
  return replace_all(text + '\n' + runtime_text({"runtime/explicit/law_step.h"}), "LAW_",
                     "PIECEWISE_LAW_");
}

}  // namespace

Backend write_law(const CodeRequest& request) {
  SourceWriter& writer = request.writer;
  const runtime::FilterData<double>& filter = request.filter;
  const LawPrograms programs = law_programs(
      filter, {*as_polytope(request.data.record.set), request.data.model, request.data.robust()});
  const ExplicitLaw law = solved_again(*request.data.record.explicit_law, programs,
                                       request.data.model.sampled.remembered());
  const LawTables tables = lay_out_law(law, programs, filter, facet_trees(programs));

  const char* index = tables.wide_indices ? "uint32_t" : "uint16_t";
  DataPrinter printer(writer, "law_index", tables.wide_indices ? 4 : 2);
  bind_law(tables, filter, printer);
  Backend backend;
  backend.files = {
      {writer.name() + ".c",
       writer.fill(fmt::format(kLawSource, fmt::arg("index", index),
                               fmt::arg("runtime", law_runtime(filter.plant, writer.single())),
                               fmt::arg("tables", printer.tables()),
                               fmt::arg("data", printer.designated()),
                               fmt::arg("alpha", writer.alpha(filter.tuning.power))))}};
  // It keeps nothing but the remembered inputs.
  backend.workspace.reals = std::max(filter.plant.states - filter.plant.measured, 1);
  const double work = tables.work + (request.data.estimator ? request.data.estimator->work() : 0);
  backend.work = {work, work, 0};
  backend.cost = fmt::format(
      "The law has {} regions. A step tests at most {} planes and {} regions, in at most {} "
      "multiply-adds and comparisons. An answer that fails its check is replaced in at most {} "
      "passes over the facets.",
      tables.summary.regions, tables.summary.depth, tables.summary.candidates,
      tables.summary.operations, filter.check.search_bound);
  return backend;
}

}  // namespace setcbf::internal
