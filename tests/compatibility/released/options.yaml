time_limit: 20000
seed: 010
sampler: neal
sampler-params:
  num_sweeps: 500
  beta_range: [1e-2, 5]
encoding: domain_wall
penalty: safe
float-precision: 1e-2
ccg-kernel: off
embed-time: 12
access_budget: 0.25
annealing-time: 20
statistics: yes
