time_limit: 20
runs:
  - model: plan.mzn
    data: plan.dzn
    seeds: [1, 2]
    options: [{}, {sampler: exact, float-precision: 1e-2, int_range: "100"}]
  - model: [tour.mzn]
    solver: gecode
    time_limit: 5.5
  - model: "*.wcsp"
    options: {formulation: ilp}
