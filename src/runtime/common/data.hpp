// The constant data of a filter, in scaled units about the equilibrium:
//
//     y = (x - x_eq) / x_scale, followed by the remembered inputs as v,   v = (u - u_eq) / u_scale.
//
// Data structs are aggregates. `fields` lists every member in order, for code generation; a member
// is an int, a bool, a Real, an Array of int or Real, or another such struct.
#pragma once

#include "runtime/common/base.hpp"

namespace setcbf::runtime {

/// A matrix by columns, each padded with zeros to `stride` numbers.
template <class Real>
struct Table {
  int rows;
  int stride;
  Array<Real> columns;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("rows", self.rows);
    visit("stride", self.stride);
    visit("columns", self.columns);
  }
};

/// A matrix by the entries of each row that are not 0.
template <class Real>
struct SparseRows {
  Array<int> starts;  ///< One more than there are rows.
  Array<int> columns;
  Array<Real> values;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("starts", self.starts);
    visit("columns", self.columns);
    visit("values", self.values);
  }
};

/// A region of inputs, or of their changes: bounds in the user's units, and rows * v <= 1.
template <class Real>
struct RegionData {
  Array<Real> lower;
  Array<Real> upper;
  Table<Real> rows;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("lower", self.lower);
    visit("upper", self.upper);
    visit("rows", self.rows);
  }
};

/// Limits that hold a state and an input: states * y + inputs * v <= 1.
template <class Real>
struct OutputData {
  Table<Real> states;
  Table<Real> inputs;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("states", self.states);
    visit("inputs", self.inputs);
  }
};

/// y+ = A y + B v, with the limits on the input.
template <class Real>
struct PlantData {
  int measured;  ///< The user's states.
  int states;    ///< Those and the remembered inputs.
  int inputs;
  Array<Real> x_eq;    ///< With the remembered inputs.
  Array<Real> x_gain;  ///< 1 / x_scale, likewise. 0 for a free state.
  Array<Real> u_eq;
  Array<Real> u_gain;
  Array<Real> u_scale;
  Array<Real> A;  ///< By columns, each padded to SETCBF_PADDED(states).
  Array<Real> B;  ///< By columns.
  RegionData<Real> input;
  bool rate_limited;
  RegionData<Real> rate;
  Array<Real> change_scale;  ///< Under a rate limit: v - last v per unit of a certificate's input.
  OutputData<Real> outputs;
  Array<Real>
      open;  ///< For each of the user's states, as in an Implicit set. Empty where all are 0.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("measured", self.measured);
    visit("states", self.states);
    visit("inputs", self.inputs);
    visit("x_eq", self.x_eq);
    visit("x_gain", self.x_gain);
    visit("u_eq", self.u_eq);
    visit("u_gain", self.u_gain);
    visit("u_scale", self.u_scale);
    visit("A", self.A);
    visit("B", self.B);
    visit("input", self.input);
    visit("rate_limited", self.rate_limited);
    visit("rate", self.rate);
    visit("change_scale", self.change_scale);
    visit("outputs", self.outputs);
    visit("open", self.open);
  }
};

/// The passes that the method for two inputs may take (qp/two_inputs.hpp).
constexpr int kMostPlanarRows = 32;

/// A budget that no step uses up.
constexpr int kNoBudget = 2147483647;

template <class Real>
struct TuningData {
  Real s;
  Real power;
  Real shrink;  ///< The paper's nu.
  Real inverse_shrink;
  bool robust;
  bool reuse_gauge;
  int variables;       ///< The inputs, and with rho the next gauge after them.
  Array<Real> metric;  ///< The inverse of the cost's matrix over the variables.

  // Over the variables and the rise of DualActiveSet: the cost's matrix, or its diagonal where that
  // is all; and its inverse as the sum of softness * d d' over the directions d, which are
  // the columns of a matrix by padded rows.
  Array<Real> cost;
  Array<Real> directions;
  Array<Real> softness;
  Real price;  ///< Of the rise, for a request of 0 and in units of the last entry of `cost`.

  bool even_metric;  ///< No variable weighs far more than another.

  /// The rows of two inputs close around them, so the bounds would only add pivots and come last.
  /// Otherwise those come first: far out, rounding makes a point on a row seem to break it.
  bool input_polygon;

  Real margin;              ///< The next gauge stays this far from the boundary.
  Real tolerance;           ///< A row of the set holds when it is exceeded by no more than this.
  Real input_tolerance;     ///< Likewise a bound on an input, in units of that input.
  Real limit_margin;        ///< The solver keeps this far inside a row of the input limits.
  Real conflict_tolerance;  ///< A conflict between rows up to this size is put down to `margin`.
  int iteration_bound;      ///< On the rows that the solver adds.
  int pivots;               ///< On those of an oracle, over all its solves in a step.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("s", self.s);
    visit("power", self.power);
    visit("shrink", self.shrink);
    visit("inverse_shrink", self.inverse_shrink);
    visit("robust", self.robust);
    visit("reuse_gauge", self.reuse_gauge);
    visit("variables", self.variables);
    visit("metric", self.metric);
    visit("cost", self.cost);
    visit("directions", self.directions);
    visit("softness", self.softness);
    visit("price", self.price);
    visit("even_metric", self.even_metric);
    visit("input_polygon", self.input_polygon);
    visit("margin", self.margin);
    visit("tolerance", self.tolerance);
    visit("input_tolerance", self.input_tolerance);
    visit("limit_margin", self.limit_margin);
    visit("conflict_tolerance", self.conflict_tolerance);
    visit("iteration_bound", self.iteration_bound);
    visit("pivots", self.pivots);
  }
};

/// What a step needs to check its input, and to find a safe one where that check fails.
template <class Real>
struct CheckData {
  /// A next state that is computed to be at most this high lies in the set. Infinite when the set
  /// has no proof.
  Real safe_level;

  /// The margin covers the rounding of inputs up to this size, which hold the certificate's.
  Array<Real> extent;
  Array<Real> gain;  ///< The most that a unit of each input adds to the next gauge.
  Real rounding;     ///< The share of that which rounding can add beyond the extent.
  Real limit_gain;   ///< Like `gain`, for any input and any row of the limits.
  bool bounded;      ///< No admissible input is beyond the extent.

  Real search_tolerance;  ///< Of an EllipsoidMethod.
  int search_bound;

  /// Where the safe level is above 1: the most that the solver's answer may add to a gauge near the
  /// boundary. Beyond that the certificate's input is better. Infinite where there is no such
  /// bound.
  Real creep;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("safe_level", self.safe_level);
    visit("extent", self.extent);
    visit("gain", self.gain);
    visit("rounding", self.rounding);
    visit("limit_gain", self.limit_gain);
    visit("bounded", self.bounded);
    visit("search_tolerance", self.search_tolerance);
    visit("search_bound", self.search_bound);
    visit("creep", self.creep);
  }
};

template <class Real>
struct FilterData {
  PlantData<Real> plant;
  TuningData<Real> tuning;
  CheckData<Real> check;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("plant", self.plant);
    visit("tuning", self.tuning);
    visit("check", self.check);
  }
};

inline namespace SETCBF_ISA {

/// The number of inputs, where a step may be compiled for it with as many variables. Otherwise 0.
template <class Real>
int fixable_inputs(const FilterData<Real>& filter) {
  const PlantData<Real>& plant = filter.plant;
  return filter.tuning.variables == plant.inputs && plant.outputs.inputs.rows == 0 ? plant.inputs
                                                                                   : 0;
}

/// The plant as frame.h takes it. `N` and `M` are the numbers of states and inputs, or 0.
template <int N = 0, int M = 0, class Real>
SETCBF_INLINE frame_plant<Real> frame_of(const PlantData<Real>& plant) {
  return {plant.measured,         extent<N>(plant.states), extent<M>(plant.inputs),
          plant.rate_limited,     plant.x_eq.data,         plant.x_gain.data,
          plant.u_eq.data,        plant.u_gain.data,       plant.u_scale.data,
          plant.input.lower.data, plant.input.upper.data,  plant.rate.lower.data,
          plant.rate.upper.data};
}

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
