# One axis of a drone whose tilt is limited, after a report to TinyMPC. Position and speed are free.
system: {time: continuous, dt: 0.02, A: [[0, 1, 0, 0], [0, 0, 9.81, 0], [0, 0, 0, 1], [0, 0, 0, 0]], B: [0, 0, 0, 1]}
constraints:
  state: {lower: [-.inf, -.inf, -0.175, -.inf], upper: [.inf, .inf, 0.175, .inf]}
  input: {lower: -0.7, upper: 0.7}
