# A cart-pole at 100 Hz, after a report to TinyMPC, with rounded numbers and limits chosen here.
system: {time: continuous, dt: 0.01, A: [[0,0,1,0],[0,0,0,1],[0,10,0,0],[0,65,0,0]], B: [0,0,2,6.7]}
constraints:
  state: {lower: [-3,-2,-2,-2.5], upper: [3,2,2,2.5]}
  input: {lower: -10, upper: 10}
