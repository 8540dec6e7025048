// The constant data of a network's filter. This is C99; the host filter and generated code both run
// it. The includer defines scalar.
#pragma once

#include "runtime/common/frame.h"

/// rows * v <= 1, stored by columns.
struct net_rows {
  int count;
  int stride;
  const scalar* columns;
};

struct net_data {
  SETCBF_STRUCT(frame_plant) plant;
  int layers;
  int widest;
  int grid;
  const int* widths;      ///< The outputs of each layer.
  const scalar* weights;  ///< For each layer its biases, then its weights by columns.
  const scalar* A;        ///< By padded columns.
  const scalar* B;        ///< By columns.
  const scalar* span;     ///< How far the search goes where an input has no bound.
  const scalar* metric;   ///< The inverse of the cost's matrix.
  struct net_rows input_rows;
  struct net_rows rate_rows;
  scalar tightening;  ///< The network's output times this is the gauge that the barrier uses.
  scalar ceiling;     ///< No next gauge above this is accepted.
  scalar s;
  scalar shrink;
  scalar limit_margin;  ///< Rows of the limits are met with this much to spare.
};
