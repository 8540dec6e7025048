# Design, then set the filter file's capacity to 1, or enlarge its horizon.
# Right: verify refuses it, or the filter still keeps the limits.
system: {time: continuous, dt: 0.02, A: [[0, 1], [30, -0.1]], B: [[0], [8]]}
constraints: {state: {lower: [-0.5, -4], upper: [0.5, 4]}, input: {lower: -1, upper: 1}}
safe_set: {method: mpc, max_facets: 0, horizon: 40}
