// The most multiply-adds of each part of a gauge oracle and its witness, read off their loops.
#pragma once

#include "filter/layout/layout.hpp"

namespace setcbf::internal {

/// A row or constraint that leaves is charged to the pivot that added it, or to `carried`.
struct OracleWork {
  double call = 0;    ///< Of `gauge` or `separate`, but for the pivots that the budget pays for.
  double pivot = 0;   ///< One of those.
  double pivots = 0;  ///< The most in one call.
  double carried =
      0;  ///< In a step, for what each of the set and its core keeps from earlier ones.

  double judge = 0;  ///< A witness's `gauge`.
  double fit = 0;
  double follow = 0;  ///< `add_disturbance` and `shift`.
  double size = 0;    ///< Of a witness.
  bool has_residual = false;
  bool judges_core_too = false;  ///< In the same pass.
};

/// `search` is the work of an ellipsoid method over the inputs, but for its rows, in each of its
/// `search_bound` iterations.
OracleWork oracle_work(const runtime::PredictiveData<double>& set, double search, int search_bound);
OracleWork oracle_work(const runtime::ImplicitData<double>& set, double search, int search_bound);
OracleWork oracle_work(const runtime::ZonotopeData<double>& set, double search, int search_bound);
OracleWork oracle_work(const runtime::HullData<double>& set, double search, int search_bound);

}  // namespace setcbf::internal
