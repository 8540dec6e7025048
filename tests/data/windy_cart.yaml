# A cart in a measured wind, with an uncertain load, before a stop that moves with the wind.
name: windy_cart
parameters:
  drag: 0.2
  mass: {range: [1.95, 2.05]}
  wind: {range: [-2, 2], measured: true, rate: 0.02}
system:
  time: continuous
  dt: 0.2
  states: [position, speed]
  inputs: [force]
  A: [[0, 1], [0, -drag / mass]]
  B: [0, 1 / mass]
  offset: [0, wind / mass]
constraints:
  state: {lower: [-1, -2], upper: [1 + wind / 20, 2]}
  input: {lower: -4, upper: 4}
simulation: {u_des: adversarial, steps: 300}
