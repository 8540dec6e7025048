# Single-track car on a straight road between 30 and 90 km/h, in m, rad and s. The data are those
# of CommonRoad's BMW 320i (vehicle 2). Our choices: 0.9 m to each side, and the other bounds.
# examples/python/single_track.py tries the filter on CommonRoad's own nonlinear model.
name: lane_any_speed
parameters:
  m: 1093.2952334674046
  Iz: 1791.5995300122856
  lf: 1.1561957064
  lr: 1.4227170936
  height: 0.61373004
  grip: 21.92  # the friction times the cornering stiffness, per rad
  speed: {range: [30 / 3.6, 90 / 3.6], measured: true, rate: 0.025}  # 0.5 m/s^2
  ax: {range: [-0.5, 0.5]}  # the acceleration, which moves load between the axles
  # sin(course) / course, for a course up to 0.15 rad. Its rate lets it move within a sample.
  sinc: {range: [0.996, 1], rate: 1}
  front: grip * (9.81 * lr - ax * height) / (lf + lr)
  rear: grip * (9.81 * lf + ax * height) / (lf + lr)
system:
  time: continuous
  dt: 0.05
  states: [offset, heading, yaw_rate, slip, steer]
  inputs: [steer_rate]
  A:
  - [0, speed * sinc, 0, speed * sinc, 0]
  - [0, 0, 1, 0, 0]
  - [0, 0, -m / Iz * (lf^2 * front + lr^2 * rear) / speed, m / Iz * (lr * rear - lf * front), m / Iz * lf * front]
  - [0, 0, (lr * rear - lf * front) / speed^2 - 1, -(front + rear) / speed, front / speed]
  - [0, 0, 0, 0, 0]
  B: [0, 0, 0, 0, 1]
constraints:
  state:
    lower: [-0.9, -0.1, -0.4, -0.04, -0.1]
    upper: [0.9, 0.1, 0.4, 0.04, 0.1]
  input: {lower: -0.4, upper: 0.4}
filter: {s: 1}
