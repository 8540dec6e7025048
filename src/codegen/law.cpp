#include <fmt/core.h>

#include <array>

#include "codegen/backend.hpp"
#include "explicit/solve_law.hpp"
#include "filter/law_tables.hpp"

namespace setcbf::internal {

namespace {

constexpr const char* kLawSource = R"(#include "@NAME@.h"

#include <math.h>
#include <stdint.h>

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "A safety filter must see NaN and infinity: compile it without -ffast-math."
#endif

typedef {index} law_index;
typedef @NAME@_real ellipsoid_real;

{runtime}
static const @NAME@_real no_reals[1] = {{0}};
static const law_index no_indices[1] = {{0}};
{tables}
static const law_data the_law = {{
{members}}};

void @NAME@_init(@NAME@_workspace* work) {{
  for (int i = 0; i < the_law.states - the_law.measured; ++i) {{
    work->reals[i] = the_law.u_eq[i % the_law.inputs];
  }}
}}

int @NAME@_step(@NAME@_workspace* work, const @NAME@_real* x, const @NAME@_real* u_des,
    @NAME@_real s, @NAME@_real* u, @NAME@_real* h) {{
  law_work scratch;
  int status;
  if (law_begin(&the_law, work->reals, x, &scratch)) {{
    const int good_s = s > 0 && s <= 1;
    const @NAME@_real barrier = 1 - scratch.gauge * the_law.inverse_shrink;
    const @NAME@_real alpha = {alpha};
    status = law_finish(&the_law, work->reals, u_des, good_s, (good_s ? s : the_law.s) * alpha,
                        &scratch, u);
  }} else {{
    status = law_without_state(&the_law, work->reals, &scratch, u);
  }}
  *h = scratch.h;
  law_remember(&the_law, u, work->reals);
  return status;
}}
)";

/// Writes the tables of a `law_data`, and its members as designated initialisers.
class LawPrinter {
 public:
  LawPrinter(SourceWriter& writer, bool wide) : writer_(writer), wide_(wide) {}

  const char* index_type() const { return wide_ ? "uint32_t" : "uint16_t"; }
  const std::string& tables() const { return tables_; }
  const std::string& members() const { return members_; }

  void put(const std::string& member, int value) { set(member, std::to_string(value)); }
  void put(const std::string& member, double value) { set(member, writer_.real(value)); }

  void put(const std::string& member, const runtime::Array<double>& values) {
    if (values.size == 0) {
      set(member, "no_reals");
      return;
    }
    tables_ +=
        writer_.reals(name_table(member), Eigen::Map<const Vector>(values.data, values.size));
  }

  void put(const std::string& member, const std::vector<double>& values) {
    put(member, runtime::Array<double>{values.data(), static_cast<int>(values.size())});
  }

  void put(const std::string& member, const std::vector<int>& values) {
    if (values.empty()) {
      set(member, "no_indices");
      return;
    }
    tables_ += writer_.integers(name_table(member), values, "law_index", wide_ ? 4 : 2);
  }

  void put(const std::string& member, const PartTables& part) {
    put(member + ".rows", part.rows);
    put(member + ".soft_end", part.soft_end);
    put(member + ".starts", part.starts);
    put(member + ".members", part.members);
    put(member + ".matrices", part.matrices);
    put(member + ".levels", part.levels);
    put(member + ".level_count", part.level_count);
    put(member + ".planes", part.planes);
    put(member + ".nodes", part.nodes);
    put(member + ".node_end", static_cast<int>(part.nodes.size()));
    put(member + ".lists", part.lists);
  }

 private:
  void set(const std::string& member, const std::string& value) {
    members_ += fmt::format("    .{} = {},\n", member, value);
  }

  std::string name_table(const std::string& member) {
    std::string table =
        replace_all(replace_all(replace_all("table_" + member, ".", "_"), "[", "_"), "]", "");
    set(member, table);
    return table;
  }

  SourceWriter& writer_;
  bool wide_;
  std::string tables_, members_;
};

void print_law_plant(LawPrinter& printer, const runtime::PlantData<double>& plant,
                     const LawTables& tables) {
  printer.put("measured", plant.measured);
  printer.put("states", plant.states);
  printer.put("inputs", plant.inputs);
  printer.put("rate_limited", plant.rate_limited ? 1 : 0);
  printer.put("x_eq", plant.x_eq);
  printer.put("x_gain", plant.x_gain);
  printer.put("u_eq", plant.u_eq);
  printer.put("u_gain", plant.u_gain);
  printer.put("u_scale", plant.u_scale);
  printer.put("A", plant.A);
  printer.put("B", tables.B);
  printer.put("lower", plant.input.lower);
  printer.put("upper", plant.input.upper);
  printer.put("rate_lower", plant.rate.lower);
  printer.put("rate_upper", plant.rate.upper);
  printer.put("limit_count", tables.limit_count);
  printer.put("limits", tables.limits);
  printer.put("check_count", tables.check_count);
  printer.put("checks", tables.checks);
}

void print_law_check(LawPrinter& printer, const runtime::CheckData<double>& check) {
  runtime::CheckData<double>::fields(
      check, [&](const char* member, const auto& value) { printer.put(member, value); });
}

template <class Real>
void print_law_tuning(LawPrinter& printer, const runtime::TuningData<double>& tuning) {
  printer.put("robust", tuning.robust ? 1 : 0);
  printer.put("s", tuning.s);
  printer.put("shrink", tuning.shrink);
  printer.put("inverse_shrink", tuning.inverse_shrink);
  printer.put("margin", tuning.margin);
  printer.put("tolerance", tuning.tolerance);
  printer.put("zone", tuning.zone);
  printer.put("least_floor", 1.5 * kLeastFloor);
  printer.put("far_state", double{runtime::Scalar<Real>::kFarState});
  printer.put("far_request", double{runtime::Scalar<Real>::kFarRequest});
  printer.put("epsilon", double{runtime::Scalar<Real>::kEpsilon});
}

/// The kernel for these sizes. Its macros get a prefix that no filter's header uses.
std::string law_runtime(const runtime::PlantData<double>& plant, bool single) {
  std::string text = fmt::format(
      "#define LAW_ABS fabs@f@\n#define LAW_STATES {0}\n#define LAW_MAX_STATES {0}\n"
      "#define LAW_INPUTS {1}\n#define LAW_MAX_INPUTS {1}\n",
      plant.states, plant.inputs);
  text += fmt::format(
      "#if defined(__GNUC__) && defined(__FP_FAST_FMA{})\n#define LAW_MULTIPLY_ADD "
      "__builtin_fma@f@\n#endif\n",
      single ? "F" : "");
  for (const char* header : {"runtime/ellipsoid.h", "runtime/law_data.h", "runtime/law_search.h",
                             "runtime/law_work.h", "runtime/law_check.h", "runtime/law_step.h"}) {
    text.append("\n").append(runtime_source(header));
  }
  return replace_all(replace_all(text, "LAW_", "PIECEWISE_LAW_"), "law_real", "@NAME@_real");
}

}  // namespace

Backend write_law(const CodeRequest& request) {
  SourceWriter& writer = request.writer;
  const runtime::FilterData<double>& filter = request.filter;
  const LawPrograms programs =
      law_programs(filter, std::get<runtime::HalfspaceData<double>>(request.data.set.data));
  const ExplicitLaw law = solved_again(*request.data.record.explicit_law, programs,
                                       request.data.model.sampled.remembered());
  const LawTables tables = lay_out_law(law, programs, filter, facet_trees(programs));

  LawPrinter printer(writer, tables.wide_indices);
  print_law_plant(printer, filter.plant, tables);
  print_law_check(printer, filter.check);
  (writer.single() ? print_law_tuning<float> : print_law_tuning<double>)(printer, filter.tuning);
  constexpr std::array<const char*, LawProgram::kSlots> kParts{
      "floor[0]", "floor[1]", "soft[0]",    "soft[1]",    "mixed[0]",     "mixed[1]",    "reach",
      "within",   "gauge",    "steered[0]", "steered[1]", "unsteered[0]", "unsteered[1]"};
  for (std::size_t slot = 0; slot < kParts.size(); ++slot)
    printer.put(kParts[slot], tables.parts[slot]);

  const std::string alpha = filter.tuning.power == 1
                                ? "barrier"
                                : fmt::format("copysign@f@(pow@f@(fabs@f@(barrier), {}), barrier)",
                                              writer.real(filter.tuning.power));
  Backend backend;
  backend.files = {
      {writer.name() + ".c",
       writer.fill(fmt::format(kLawSource, fmt::arg("index", printer.index_type()),
                               fmt::arg("runtime", law_runtime(filter.plant, writer.single())),
                               fmt::arg("tables", printer.tables()),
                               fmt::arg("members", printer.members()), fmt::arg("alpha", alpha)))}};
  backend.reals = filter.plant.states - filter.plant.measured;
  backend.cost = fmt::format(
      "The law has {} regions. A step tests at most {} planes and {} regions, in at most {} "
      "multiply-adds and comparisons. An answer that fails its check is replaced in at most {} "
      "passes over the facets.",
      tables.summary.regions, tables.summary.depth, tables.summary.candidates,
      tables.summary.operations, filter.check.search_bound);
  return backend;
}

}  // namespace setcbf::internal
