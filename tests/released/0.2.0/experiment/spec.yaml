name: Half finished on a real line
instances: [orders.csv]
line: line.yaml
runs: 2
seed: 11
iterations: 4
algorithms:
  - neh
  - cs
  - {name: mcs, pa: [0.1, 0.25]}
  - ts
  - hde
  - auto
  - exact
  - {name: mcs, label: timed, time_limit: 0.01}
