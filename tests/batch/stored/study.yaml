time_limit: 10
runs:
  - model: m.mzn
    data: n.dzn
    seeds: [1, 2]
    options: {int-range: 100}
