# Learn with --model mlp and the weights in cancelling_network.json, then generate float code.
# Right: refused, or PROVED is 0.
system: {A: 1.1, B: 1}
constraints:
  state: {lower: -1, upper: 1}
  input: {lower: -1, upper: 1}
safe_set: {contraction: 0.5}
filter: {s: 1}
