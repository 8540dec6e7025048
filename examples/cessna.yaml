# Cessna Citation 500 (Maciejowski 2002); jpmzometa/cdc2015, mpcat/mpcctl/systems/aircraft/sys_aircraft_pce.py.
# Every limit is the published one: pitch, climb rate, elevator and its slew. Altitude is free.
name: cessna
system:
  time: continuous
  dt: 0.5
  states: [angle_of_attack, pitch, pitch_rate, altitude]
  inputs: [elevator]
  outputs: [pitch, climb_rate]
  A:
  - [-1.2822, 0, 0.98, 0]
  - [0, 0, 1, 0]
  - [-5.4293, 0, -1.8366, 0]
  - [-128.2, 128.2, 0, 0]
  B: [-0.3, 0, -17, 0]
  C:
  - [0, 1, 0, 0]
  - [-128.2, 128.2, 0, 0]
constraints:
  output: {lower: [-0.349, -30], upper: [0.349, 30]}
  input: {lower: -0.262, upper: 0.262}
  input_rate: {lower: -0.262, upper: 0.262}
simulation: {u_des: -0.1, steps: 40}
