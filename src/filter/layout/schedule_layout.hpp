// The tables that measured parameters add to a filter.
#pragma once

#include <variant>
#include <vector>

#include "filter/layout/c99_binding.hpp"
#include "filter/layout/layout.hpp"
#include "kernels/kernel.hpp"
#include "model/parameters/grid.hpp"
#include "runtime/common/parameters.h"

namespace setcbf::internal {

/// The arrays of a `parameter_data`.
struct ParameterTables {
  int states = 0;
  int count = 0;
  std::vector<double> lower, upper;
};

/// As in c99_binding.hpp.
template <class Real = double, class Bind>
parameter_data<Real> bind_parameters(const ParameterTables& tables, Bind&& bind) {
  parameter_data<Real> data{};
  bind("states", data.states, tables.states);
  bind("count", data.count, tables.count);
  bind("lower", data.lower, tables.lower);
  bind("upper", data.upper, tables.upper);
  return data;
}

struct ScheduleTables {
  runtime::GridData<double> grid{};
  std::variant<std::vector<ListedCell>, std::vector<ImplicitCell>> cells;
  double work = 0;  ///< The most multiply-adds that the schedule adds to a cell's step.
};

/// What the tables need of one cell.
struct CellLayout {
  const Model& model;
  const runtime::FilterData<double>& filter;
  const SetData& set;
  Vector lower;  ///< Of the measured parameters that it is proved for.
  Vector upper;
  double steps = 0;
  double fall = 0;
  std::vector<std::pair<int, Matrix>> maps = {};  ///< To other cells, as `point_map` gives them.
};

/// The tables point to those of the cells. Precondition: their sets are all listed or all implicit.
ScheduleTables lay_out_schedule(const Grid& grid, const std::vector<CellLayout>& cells,
                                Storage& storage);

}  // namespace setcbf::internal
