# Right: the summary assumes that the disturbance stays at its centre, -0.2.
system: {A: 0.9, B: 1}
constraints:
  state: {lower: -1, upper: 1}
  input: {lower: -2, upper: 2}
disturbance: {lower: -0.3, upper: -0.1}
filter: {robust: false, s: 1}
