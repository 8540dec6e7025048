# Two carts on a spring, each with a motor, and a gust on the second.
system:
  time: continuous
  dt: 0.1
  A: [[0, 1, 0, 0], [-1, -0.1, 1, 0], [0, 0, 0, 1], [1, 0, -1, -0.1]]
  B: [[0, 0], [1, 0], [0, 0], [0.2, 0.8]]
  E: [0, 0, 0, 1]
constraints:
  state: {lower: [-1, -2, -1.5, -2], upper: [1, 2, 1, 2]}
  input: {lower: -1, upper: 1}
disturbance: {lower: -0.05, upper: 0.05}
safe_set: {method: implicit}
