# A dense unstable plant, whose set is kept by its horizon and not by its facets.
system:
  A:
  - [1.02, -0.05, 0.06, 0.13, -0.02, 0.02]
  - [0.05, 1.0, 0.08, 0.02, -0.11, -0.1]
  - [0.06, 0.05, 1.1, 0.02, 0.01, -0.15]
  - [0.12, -0.09, 0.09, 0.89, -0.06, 0.01]
  - [-0.04, -0.07, 0.08, 0.06, 1.03, -0.03]
  - [-0.08, -0.05, -0.05, -0.0, 0.07, 0.98]
  B:
  - [-0.21, -0.16]
  - [0.32, 0.04]
  - [0.05, 0.07]
  - [0.14, 0.03]
  - [0.29, 0.2]
  - [-0.72, -0.04]
constraints:
  state: {lower: -1, upper: 1}
  input: {lower: -1, upper: 1}
disturbance: {lower: -0.001, upper: 0.001}
safe_set: {method: mpc, horizon: 6, max_facets: 0}
