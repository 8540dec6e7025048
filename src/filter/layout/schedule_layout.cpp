#include "filter/layout/schedule_layout.hpp"

#include <algorithm>
#include <memory>

#include "base/linalg.hpp"

namespace setcbf::internal {
namespace {

runtime::PlaceData<double> lay_out_place(const Grid& grid, int index, const CellLayout& cell,
                                         Storage& storage) {
  Matrix box(4, cell.lower.size());
  for (Index k = 0; k < box.cols(); ++k) {
    const int place = grid.place(index)[k];
    const double half = cell.upper(k) / 2 - cell.lower(k) / 2;
    box.col(k) << (place > 0 ? grid.lower(index)(k) : -kInfinity),
        place + 1 < grid.count(k) ? grid.upper(index)(k) : kInfinity,
        cell.lower(k) / 2 + cell.upper(k) / 2, half > 0 ? 1 / half : 0;
  }
  return {storage.keep(box), cell.steps, cell.fall};
}

Vector by_columns(const Matrix& matrix) {
  return Vector::Map(matrix.data(), matrix.size());
}

Vector slope_table(const Model& model) {
  if (!model.slopes) return {};
  const Index n = model.frame.x_eq.size();
  Vector table = model.slopes->drift.head(n);
  for (const Matrix& slope : model.slopes->matrices)
    table = stack(table, by_columns(slope.topRows(n).transpose()));
  return table;
}

/// From an implicit set's own point to the runtime's, which has its states in another order and
/// in other units.
Matrix to_entries(const runtime::ImplicitData<double>& set) {
  std::vector<int> states(set.sources.data, set.sources.data + set.sources.size);
  std::sort(states.begin(), states.end());
  Matrix map = Matrix::Identity(set.width, set.width);
  map.topRows(set.sources.size).setZero();
  for (int k = 0; k < set.sources.size; ++k)
    map(k, std::find(states.begin(), states.end(), set.sources[k]) - states.begin()) = set.gains[k];
  return map;
}

/// Returns the work of changing cells.
double add_links(const std::vector<CellLayout>& /*cells*/, const CellLayout& /*own*/,
                 ListedCell& cell, Storage& /*storage*/) {
  return 2.0 * cell.set.facets.stride * (cell.filter.plant.states + 1);
}

double add_links(const std::vector<CellLayout>& cells, const CellLayout& own, ImplicitCell& cell,
                 Storage& storage) {
  const Matrix entries = to_entries(cell.set);
  const Vector squares = entries.colwise().squaredNorm();
  const Matrix from_entries = diagonal_blocks(
      squares.cwiseInverse().asDiagonal() * entries.transpose(), Matrix::Ones(1, 1));
  std::vector<int> links;
  Vector maps;
  for (const auto& [other, map] : own.maps) {
    links.insert(links.end(), {other, static_cast<int>(maps.size())});
    const Matrix table =
        to_entries(std::get<runtime::ImplicitData<double>>(cells[other].set)) * map * from_entries;
    maps = stack(maps, by_columns(table.transpose()));
  }
  cell.links = storage.keep_integers(links);
  cell.maps = storage.keep(maps);
  const double width = cell.set.width;
  return 2 * (runtime::kBlockRows * cell.set.blocks() * (width + 8) + (width + 8) * (width + 8));
}

template <class Cell>
std::vector<Cell> lay_out_cells(const Grid& grid, const std::vector<CellLayout>& cells,
                                Storage& storage, ScheduleTables& tables) {
  std::vector<Cell> result;
  for (const CellLayout& own : cells) {
    Cell cell{};
    cell.filter = own.filter;
    cell.set = std::get<decltype(cell.set)>(own.set);
    cell.place = lay_out_place(grid, static_cast<int>(result.size()), own, storage);
    cell.slopes = storage.keep(slope_table(own.model));
    const double change = add_links(cells, own, cell, storage);
    const double search =
        4.0 * own.filter.plant.states + 32.0 * static_cast<double>(own.lower.size());
    tables.work = std::max(tables.work, change + 2.0 * cell.slopes.size + search + 16);

    const WorkspaceSize size = workspace_size([&](auto& arena) {
      return std::unique_ptr<Kernel>(portable::new_kernel(cell.filter, cell.set, arena));
    });
    tables.grid.step_reals = std::max(tables.grid.step_reals, size.reals);
    tables.grid.step_ints = std::max(tables.grid.step_ints, size.ints);
    tables.grid.width = std::max(tables.grid.width, own.filter.plant.states);
    if constexpr (std::is_same_v<Cell, ImplicitCell>)
      tables.grid.width = std::max(tables.grid.width, cell.set.width);
    result.push_back(cell);
  }
  return result;
}

}  // namespace

ScheduleTables lay_out_schedule(const Grid& grid, const std::vector<CellLayout>& cells,
                                Storage& storage) {
  ScheduleTables tables;
  std::vector<int> counts;
  Vector edges;
  for (Index k = 0; k < grid.rates().size(); ++k) {
    counts.push_back(grid.count(k));
    edges = stack(edges, grid.edges()[k].segment(1, grid.count(k) - 1));
  }
  tables.grid.counts = storage.keep_integers(counts);
  tables.grid.edges = storage.keep(edges);
  // Outside its cell, a parameter without a rate is further than any filter serves.
  const Vector& rates = grid.rates();
  tables.grid.inverse_rates =
      storage.keep(rates.array().isFinite().select(rates.cwiseInverse().cwiseMin(1e37), 1e37));
  tables.grid.home = grid.home();
  if (cells[0].model.slopes) {
    tables.cells = lay_out_cells<ListedCell>(grid, cells, storage, tables);
  } else {
    tables.cells = lay_out_cells<ImplicitCell>(grid, cells, storage, tables);
  }
  return tables;
}

}  // namespace setcbf::internal
