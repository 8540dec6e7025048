# Right: in float, every state in [-1, 1] with the request -1 and s = 1 has its next state in [-1, 1].
system: {A: 0.9, B: 100}
constraints:
  state: {lower: -1, upper: 1}
  input: {lower: -0.005, upper: 1}
