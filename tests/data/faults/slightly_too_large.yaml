# Right: refused, or no state at which the filter reports h >= 0 ever leaves. The maximal set is [-1, 1].
system: {A: 2, B: 1}
constraints:
  state: {lower: -2, upper: 2}
  input: {lower: -1, upper: 1}
safe_set: {vertices: [[-1.00000000002], [1.00000000002]]}
