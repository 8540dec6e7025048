# setcbf run slow_leak.yaml --u-des random --disturbance worst_case --steps 5000
# Right: no limit breaks, and no best_effort at h >= 0, since shrink is 1 and the disturbance contains 0.
constraints:
  input:
    lower: [-0.016626396315738857]
    upper: [0.0347456949640104]
  state:
    lower: [-3.8661049941278525, 1.6603379911396405]
    upper: [-2.277445737680063, 2.88575523809663]
disturbance: {lower: 0, upper: 0.003}
filter: {s: 0.05}
safe_set: {max_facets: 150, method: auto}
system:
  A:
  - [0.8599103379190374, -0.9951691774852502]
  - [0.04256847817253424, 0.8998892961682163]
  B:
  - [-31.963367350592264]
  - [22.17949969385965]
  E:
  - [1.2898091801293827, 0.36251455277574063]
  - [1.2679107907664227, 0.24359326754596636]
  dt: 0.2
  offset: [4.685028421200878, -1.8747878260573763]
  time: continuous
