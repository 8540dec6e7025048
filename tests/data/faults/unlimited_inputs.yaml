# Right: no limit breaks, whatever is requested; or a refusal that asks for input limits.
system: {A: 0.9, B: [[0.1, 0.07]]}
constraints:
  state: {lower: -1, upper: 1}
  input: {lower: -.inf, upper: .inf}
