# yaml-language-server: $schema=spec.schema.json
# The paper's Table III, with `auto` as a last column. It takes about 16 minutes on 2 cores.
# The paper made 10 runs of each instance; raise `runs`, and the stored ones are kept.
name: Table III
instances: [ta001-ta110]
runs: 1
seed: 2015
baseline: ronconi
algorithms:
  - {name: ts, iterations: 1000}
  - {name: tsm, iterations: 1000}
  - {name: hde, time_factor: 5}
  - {name: dms-pso, time_factor: 5}
  - {name: mcs, generations: 500}
  - {name: auto, time_factor: 5}
