name: Half finished
instances: [ta001, line.csv]
runs: 2
seed: 11
iterations: 4
algorithms:
  - neh
  - cs
  - {name: mcs, pa: [0.1, 0.25]}
  - mcs-best
  - mcs-obl
  - ts
  - tsm
  - hde
  - dms-pso
  - {function: mine.py:search, label: mine, turns: 2}
  - auto
  - exact
  - {name: mcs, label: timed, time_limit: 0.01}
  - {name: ts, label: by size, time_factor: 0.1}
