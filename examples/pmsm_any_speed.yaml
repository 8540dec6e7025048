# The current loop of pmsm.yaml from standstill into field weakening, in A and V. The filter is told
# the speed, which changes by up to 40,000 rpm/s. Machine data from gym-electric-motor; the 60 V
# limit is our choice.
name: pmsm_any_speed
parameters:
  Ld: 0.37e-3
  Lq: 1.2e-3
  Rs: 0.018
  flux: 0.066
  rpm: {range: [0, 4000], measured: true, rate: 6}
  w: 3 * rpm * pi / 30  # electrical, in rad/s
system:
  time: continuous
  dt: 150e-6
  states: [i_d, i_q]
  inputs: [u_d, u_q]
  A:
  - [-Rs / Ld, w * Lq / Ld]
  - [-w * Ld / Lq, -Rs / Lq]
  B:
  - [1 / Ld, 0]
  - [0, 1 / Lq]
  offset: [0, -w * flux / Lq]
constraints:
  state:
    discs: [{of: [i_d, i_q], radius: 240, sides: 12}]
  input:
    discs: [{of: [u_d, u_q], radius: 60, sides: 12}]
filter: {s: 0.5}
simulation:
  steps: 1400
  u_des: [-50, 30]
  parameters: {rpm: sweep}
