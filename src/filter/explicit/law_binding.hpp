// The members of runtime/explicit/law_data.h, bound as in c99_binding.hpp.
#pragma once

#include "filter/explicit/law_tables.hpp"
#include "filter/layout/c99_binding.hpp"

namespace setcbf::internal {

namespace c99 {
using law_index = int;
#include "runtime/explicit/law_data.h"
}  // namespace c99

template <class Bind>
void bind_law_part(const std::string& name, c99::law_part& to, const PartTables& part, Bind& bind) {
  bind(name + ".rows", to.rows, part.rows);
  bind(name + ".soft_end", to.soft_end, part.soft_end);
  bind(name + ".starts", to.starts, part.starts);
  bind(name + ".members", to.members, part.members);
  bind(name + ".matrices", to.matrices, part.matrices);
  bind(name + ".levels", to.levels, part.levels);
  bind(name + ".level_count", to.level_count, part.level_count);
  bind(name + ".planes", to.planes, part.planes);
  bind(name + ".nodes", to.nodes, part.nodes);
  bind(name + ".node_end", to.node_end, static_cast<int>(part.nodes.size()));
  bind(name + ".lists", to.lists, part.lists);
}

template <class Bind>
c99::law_data bind_law(const LawTables& tables, const runtime::FilterData<double>& filter,
                       Bind&& bind) {
  const runtime::TuningData<double>& tuning = filter.tuning;
  const runtime::CheckData<double>& check = filter.check;
  c99::law_data law{};
  bind_plant(law.plant, filter.plant, bind);
  bind("robust", law.robust, tuning.robust ? 1 : 0);
  bind("A", law.A, filter.plant.A);
  bind("B", law.B, tables.B);
  bind("limit_count", law.limit_count, tables.limit_count);
  bind("limits", law.limits, tables.limits);
  bind("check_count", law.check_count, tables.check_count);
  bind("checks", law.checks, tables.checks);
  bind("safe_level", law.safe_level, check.safe_level);
  bind("extent", law.extent, check.extent);
  bind("gain", law.gain, check.gain);
  bind("rounding", law.rounding, check.rounding);
  bind("limit_gain", law.limit_gain, check.limit_gain);
  bind("bounded", law.bounded, check.bounded ? 1 : 0);
  bind("search_tolerance", law.search_tolerance, check.search_tolerance);
  bind("search_bound", law.search_bound, check.search_bound);
  bind("s", law.s, tuning.s);
  bind("shrink", law.shrink, tuning.shrink);
  bind("inverse_shrink", law.inverse_shrink, tuning.inverse_shrink);
  bind("margin", law.margin, tuning.margin);
  bind("tolerance", law.tolerance, tuning.tolerance);
  bind("conflict_tolerance", law.conflict_tolerance, tuning.conflict_tolerance);
  bind("least_floor", law.least_floor, 1.5 * kLeastFloor);

  const auto part = [&](const char* name, c99::law_part& to, LawProgram::Slot slot) {
    bind_law_part(name, to, tables.parts[slot], bind);
  };
  part("gauge", law.gauge, LawProgram::kGauge);
  part("input_dependent[0]", law.input_dependent[0], LawProgram::kInputDependent);
  part("input_dependent[1]", law.input_dependent[1], LawProgram::kRobustInputDependent);
  part("input_independent[0]", law.input_independent[0], LawProgram::kInputIndependent);
  part("input_independent[1]", law.input_independent[1], LawProgram::kRobustInputIndependent);
  part("floor[0]", law.floor[0], LawProgram::kFloor);
  part("floor[1]", law.floor[1], LawProgram::kRobustFloor);
  part("soft[0]", law.soft[0], LawProgram::kSoft);
  part("soft[1]", law.soft[1], LawProgram::kRobustSoft);
  part("mixed[0]", law.mixed[0], LawProgram::kMixed);
  part("mixed[1]", law.mixed[1], LawProgram::kRobustMixed);
  part("disturbed_floor", law.disturbed_floor, LawProgram::kDisturbedFloor);
  part("within", law.within, LawProgram::kWithin);
  return law;
}

}  // namespace setcbf::internal
