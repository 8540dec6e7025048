# No set exists, since no input acts at b = 0. Both ends of the range have one.
parameters:
  b: {range: [-1, 1], measured: true}
system: {A: 1.1, B: b}
constraints:
  state: {lower: -10, upper: 10}
  input: {lower: -1, upper: 1}
