# Double inverted pendulum (Davison 1990); ferreau/mpcBenchmarking, benchmarks/Benchmark_doubleInvertedPendulum.m, variant 3.
# Every limit is the published one: angles and torques. Rates are free.
name: double_pendulum
system:
  time: continuous
  dt: 0.01
  A:
  - [0, 1, 0, 0]
  - [9.8, 0, -9.8, 0]
  - [0, 0, 0, 1]
  - [-9.8, 0, 29.4, 0]
  B:
  - [0, 0]
  - [1, -2]
  - [0, 0]
  - [-2, 5]
constraints:
  state:
    lower: [-0.12, -.inf, -0.12, -.inf]
    upper: [0.12, .inf, 0.12, .inf]
  input: {lower: -5, upper: 5}
