/* The constant data of an explicit law, in scaled units about the equilibrium. This is C99; the
   host filter and generated code both run it. The includer defines law_real and law_index.

   A point is [v, level, y, 1]: an input, a bound on the next gauge, the state and a constant. */

/* The solution of one parametric program, whose conditions are rows * point <= 0. */
typedef struct {
  const law_real* rows;
  int soft_end; /* The rows before this place grow with the state. */

  /* For each region, where its members start. They are the counts of its active rows and of its
     borders, whether its minimiser is the only one, and then the places of those rows. */
  const law_index* starts;
  const law_index* members;

  /* For each region of a least level: the matrix from the active rows' bounds to [v, level].
     For each region of a nearest input: the matrix from those bounds and the request's free
     coordinates to v; then rows that give the multipliers and those coordinates. */
  const law_real* matrices;
  const law_real* levels; /* Of a least level: its law in each region, on [y, 1]. */
  int level_count;

  /* A node is the places of a plane and of two children. A child from node_end on is that much further into the lists, where a count of regions is followed by those regions. */
  const law_real* planes;
  const law_index* nodes;
  int node_end;
  const law_index* lists;
} law_part;

typedef struct {
  int measured; /* The user's states. */
  int states;   /* Those and the remembered inputs. */
  int inputs;
  int robust;
  int rate_limited;
  const law_real* x_eq;
  const law_real* x_gain;
  const law_real* u_eq;
  const law_real* u_gain;
  const law_real* u_scale;
  const law_real* A; /* By rows, as is every matrix. */
  const law_real* B;
  const law_real* lower; /* In the user's units, as are the next three. */
  const law_real* upper;
  const law_real* rate_lower;
  const law_real* rate_upper;

  /* Facets, as the `levels` of parts that have nothing else but perhaps a tree. [1] has the disturbance's push added. */
  law_part gauge;
  law_part steered[2]; /* Those that the input can move. */
  law_part unsteered[2];

  int limit_count;
  const law_real* limits; /* On v, then under a rate limit on the last v, then the bound with the tolerance added. */
  int check_count;
  const law_real* checks; /* Likewise, for the rows that are no bounds, with room for rounding. */

  /* As in CheckData (data.hpp). */
  law_real safe_level;
  const law_real* extent;
  const law_real* gain;
  law_real rounding;
  law_real limit_gain;
  int bounded;
  law_real search_tolerance;
  int search_bound;

  law_real s;
  law_real shrink;
  law_real inverse_shrink;
  law_real margin;      /* The next gauge stays this far from the boundary. */
  law_real tolerance;   /* A row holds when it is exceeded by no more than this. */
  law_real zone;        /* A conflict between rows up to this size is put down to the margin. */
  law_real least_floor; /* A least level is not followed below this. */
  law_real far_state;   /* Further than these, only the direction counts. */
  law_real far_request;
  law_real epsilon;

  /* [1] is under the robust rows too. */
  law_part floor[2]; /* The least next gauge. */
  law_part soft[2];  /* The nearest input, if there were no limits. */
  law_part mixed[2]; /* The nearest input, where both facets and limits are active. */
  law_part reach;    /* The least gauge of the worst disturbed next state. */
  law_part within;   /* The nearest input within the input and rate limits. */
} law_data;
