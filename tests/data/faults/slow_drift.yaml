# Right: no invariant set exists. Two tanks, a pump between them and an inflow: the total must overflow.
system: {time: continuous, dt: 0.00001, A: [[0, 0], [0, 0]], B: [[1], [-1]], offset: [0.01, 0]}
constraints:
  state: {lower: -1, upper: 1}
  input: {lower: -1, upper: 1}
