# The plans' own feedback is too weak for the given terminal set, whose inputs need a search.
system: {A: [[1.05, 0.2], [-0.1, 1.02]], B: [[0.3, 0.05], [0, 0.25]]}
constraints:
  state: {lower: -4, upper: 4}
  input: {lower: -1, upper: 1}
disturbance: {lower: -0.002, upper: 0.002}
safe_set: {method: mpc, horizon: 8, max_facets: 0, R: 1000, terminal: {lower: -0.5, upper: 0.5}}
