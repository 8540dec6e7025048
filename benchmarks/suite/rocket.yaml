# A landing rocket as a point mass, 20 Hz; TinyMPC/TinyMPC, examples/rocket_landing_mpc.cpp and its parameters.
# The published boxes, without the two cones.
name: rocket
system:
  time: discrete
  dt: 0.05
  A:
  - [1, 0, 0, 0.05, 0, 0]
  - [0, 1, 0, 0, 0.05, 0]
  - [0, 0, 1, 0, 0, 0.05]
  - [0, 0, 0, 1, 0, 0]
  - [0, 0, 0, 0, 1, 0]
  - [0, 0, 0, 0, 0, 1]
  B:
  - [0.000125, 0, 0]
  - [0, 0.000125, 0]
  - [0, 0, 0.000125]
  - [0.005, 0, 0]
  - [0, 0.005, 0]
  - [0, 0, 0.005]
  offset: [0, 0, -0.0122625, 0, 0, -0.4905]
constraints:
  state:
    lower: [-5, -5, -0.5, -10, -10, -20]
    upper: [5, 5, 100, 10, 10, 20]
  input: {lower: -10, upper: 105}
