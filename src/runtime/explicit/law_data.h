/* The constant data of an explicit law, in scaled units about the equilibrium. This is C99; the
   host filter and generated code both run it. The includer defines scalar and law_index.

   A point is [v, level, y, 1]: an input, a bound on the next gauge, the state and a constant. */
#pragma once

#include "runtime/common/frame.h"

/* The solution of one parametric program, whose conditions are rows * point <= 0. */
typedef struct {
  const scalar* rows;
  int soft_end; /* The rows before this place grow with the state. */

  /* For each region, where its members start. They are the counts of its active rows and of its
     borders, whether its minimiser is the only one, and then the places of those rows. */
  const law_index* starts;
  const law_index* members;

  /* For each region of a least level: the matrix from the active rows' bounds to [v, level].
     For each region of a nearest input: the matrix from those bounds and the request's free
     coordinates to v; then rows that give the multipliers and those coordinates. */
  const scalar* matrices;
  const scalar* levels; /* Of a least level: its law in each region, on [y, 1]. */
  int level_count;

  /* A node is the places of a plane and of two children. A child from node_end on is that much
     further into the lists, where a count of regions is followed by those regions. */
  const scalar* planes;
  const law_index* nodes;
  int node_end;
  const law_index* lists;
} law_part;

typedef struct {
  SETCBF_STRUCT(frame_plant) plant;
  int robust;
  const scalar* A; /* By padded columns. Every other matrix is by rows. */
  const scalar* B;

  /* Facets, as the `levels` of parts that have nothing else but perhaps a tree. [1] has the support
     of the disturbance added. */
  law_part gauge;
  law_part input_dependent[2]; /* Those that the input can move. */
  law_part input_independent[2];

  int limit_count;
  const scalar* limits; /* On v, then under a rate limit on the last v, then the bound with the
                           tolerance added. */
  int check_count;
  const scalar* checks; /* Likewise, for the rows that are no bounds, with room for rounding. */

  /* As in CheckData (data.hpp). */
  scalar safe_level;
  const scalar* extent;
  const scalar* gain;
  scalar rounding;
  scalar limit_gain;
  int bounded;
  scalar search_tolerance;
  int search_bound;

  scalar s;
  scalar shrink;
  scalar inverse_shrink;
  scalar margin;             /* The next gauge stays this far from the boundary. */
  scalar tolerance;          /* A row holds when it is exceeded by no more than this. */
  scalar conflict_tolerance; /* A conflict up to this size is put down to the margin. */
  scalar least_floor;        /* A least level is not followed below this. */

  /* [1] is under the robust rows too. */
  law_part floor[2];        /* The least next gauge. */
  law_part soft[2];         /* The nearest input, if there were no limits. */
  law_part mixed[2];        /* The nearest input, where both facets and limits are active. */
  law_part disturbed_floor; /* The least gauge of the worst disturbed next state. */
  law_part within;          /* The nearest input within the input and rate limits. */
} law_data;
