# A hoist with a lagging drive, whose load is weighed and changes slowly.
name: hoist
parameters:
  load: {range: [1, 1.2], measured: true, rate: 0.0005}
system:
  time: continuous
  dt: 0.2
  states: [height, speed, pull]
  inputs: [command]
  A: [[0, 1, 0], [0, 0, 1 / load], [0, 0, -4]]
  B: [0, 0, 4]
  offset: [0, -1, 0]
constraints:
  state: {lower: [-1, -1, 0], upper: [1, 1, 2.2]}
  input: {lower: 0, upper: 2.2}
safe_set: {method: implicit}
