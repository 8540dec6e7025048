# The plant grows fastest at p = 0, where 1.5 x - 1 = x at 2. At both ends of the range it is stable.
parameters:
  p: {range: [-1, 1]}
system: {A: 1.5 - p^2, B: 1}
constraints:
  state: {lower: -10, upper: 10}
  input: {lower: -1, upper: 1}
