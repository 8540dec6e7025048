# The maximal set of the heaviest carriage has an area of 2.8193, which bounds that for all loads.
name: carriage_any_load
parameters:
  mass: {range: [3, 6]}
system:
  time: continuous
  dt: 0.02
  states: [position, speed]
  inputs: [force]
  A: [[0, 1], [0, -2 / mass]]
  B: [0, 1 / mass]
constraints:
  state: {lower: [-0.4, -2], upper: [0.4, 2]}
  input: {lower: -40, upper: 40}
