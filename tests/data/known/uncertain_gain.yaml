# The edge of the maximal set is where the weakest input just holds the fastest growth:
# 1.3 x - 0.8 = x, at 8/3.
parameters:
  a: {range: [1.1, 1.3]}
  b: {range: [0.8, 1.2]}
system: {A: a, B: b}
constraints:
  state: {lower: -10, upper: 10}
  input: {lower: -1, upper: 1}
