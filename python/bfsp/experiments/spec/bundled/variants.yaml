# yaml-language-server: $schema=spec.schema.json
# The paper's two proposals beside MCS, at equal generations and at equal time.
# It takes about 4 minutes on 2 cores.
name: Variants of MCS
instances: [ta001-ta110]
runs: 1
seed: 2015
baseline: ronconi
algorithms:
  - {name: mcs, generations: 500, label: mcs}
  - {name: mcs-best, generations: 500, label: mcs-best}
  - {name: mcs-obl, generations: 500, label: mcs-obl}
  - {name: mcs, time_factor: 1, label: mcs timed}
  - {name: mcs-best, time_factor: 1, label: mcs-best timed}
  - {name: mcs-obl, time_factor: 1, label: mcs-obl timed}
