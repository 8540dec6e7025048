// A set that follows measured parameters: a grid of cells over their ranges, with a whole filter in
// each (docs/parameters.md). Data structs are as in common/data.hpp.
#pragma once

#include "runtime/common/data.hpp"

namespace setcbf::runtime {

/// Where a cell is, and how the state leaves its set once the parameters have left it.
template <class Real>
struct PlaceData {
  /// For each parameter: the cell's two ends, which are infinite at those of the range; then the
  /// middle and the inverse half width of the values that its filter is proved for.
  Array<Real> box;
  Real steps;  ///< It serves up to this many samples of motion outside the cell.
  Real fall;   ///< By how much its level falls with each of them.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("box", self.box);
    visit("steps", self.steps);
    visit("fall", self.fall);
  }
};

template <class Real, template <class> class SetData>
struct CellData {
  FilterData<Real> filter;
  SetData<Real> set;
  PlaceData<Real> place;

  /// Of a listed set: what the user's scaled states gain in a step. A constant; then for each
  /// parameter a matrix by rows, on [y; 1], which is multiplied by that parameter scaled to [-1,
  /// 1].
  Array<Real> slopes;

  /// Of an implicit set: pairs of another cell and the start of its map in `maps`. That is a matrix
  /// by rows, from [point; 1] to the other's point.
  Array<int> links;
  Array<Real> maps;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("filter", self.filter);
    visit("set", self.set);
    visit("place", self.place);
    visit("slopes", self.slopes);
    visit("links", self.links);
    visit("maps", self.maps);
  }
};

/// Cells are numbered with the last parameter running fastest.
template <class Real>
struct GridData {
  Array<int> counts;          ///< Of the cells along each parameter.
  Array<Real> edges;          ///< Between them, parameter after parameter.
  Array<Real> inverse_rates;  ///< With room for rounding.
  int home;                   ///< The cell before the first step.
  int step_reals;             ///< The most that the step of a cell takes of the workspace.
  int step_ints;
  int width;  ///< The most numbers in a cell's state or witness.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("counts", self.counts);
    visit("edges", self.edges);
    visit("inverse_rates", self.inverse_rates);
    visit("home", self.home);
    visit("step_reals", self.step_reals);
    visit("step_ints", self.step_ints);
    visit("width", self.width);
  }
};

inline namespace SETCBF_ISA {

/// As that of one filter, for all cells.
template <class Real, class Cell>
int fixable_inputs(const GridData<Real>& grid, const Cell* cells) {
  int count = 1;
  for (int k = 0; k < grid.counts.size; ++k) count *= grid.counts[k];
  int inputs = fixable_inputs(cells->filter);
  for (int cell = 1; cell < count; ++cell)
    inputs = smaller(fixable_inputs(cells[cell].filter), inputs);
  return inputs;
}

/// A cell holds its lower ends.
template <class Real>
int locate_cell(const GridData<Real>& grid, const Real* parameters) {
  int cell = 0;
  const Real* edges = grid.edges.data;
  for (int k = 0; k < grid.counts.size; edges += grid.counts[k++] - 1) {
    int first = 0;
    for (int end = grid.counts[k] - 1; first < end;) {
      const int middle = (first + end) / 2;
      if (parameters[k] < edges[middle]) {
        end = middle;
      } else {
        first = middle + 1;
      }
    }
    cell = cell * grid.counts[k] + first;
  }
  return cell;
}

template <class Real>
SETCBF_INLINE bool is_in_cell(const PlaceData<Real>& place, const Real* parameters) {
  bool inside = true;
  for (int k = 0; 4 * k < place.box.size; ++k)
    inside &= parameters[k] >= place.box[4 * k] && parameters[k] < place.box[4 * k + 1];
  return inside;
}

/// The fewest samples in which the parameters can have come from the cell.
template <class Real>
Real steps_from_cell(const GridData<Real>& grid, const PlaceData<Real>& place,
                     const Real* parameters) {
  Real steps = 0;
  for (int k = 0; k < grid.counts.size; ++k) {
    const Real outside =
        larger(place.box[4 * k] - parameters[k], parameters[k] - place.box[4 * k + 1]);
    steps = larger(outside * grid.inverse_rates[k], steps);
  }
  return steps;
}

/// The largest gauge from which the cell's filter is proved there; negative where it is not.
template <class Real>
Real level_of_cell(const GridData<Real>& grid, const PlaceData<Real>& place,
                   const Real* parameters) {
  const Real steps = steps_from_cell(grid, place, parameters);
  return steps <= place.steps ? 1 - place.fall * larger(steps - 1, Real{0}) : -1;
}

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
