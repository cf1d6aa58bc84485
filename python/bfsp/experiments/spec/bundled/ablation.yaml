# yaml-language-server: $schema=spec.schema.json
# What each part of MCS adds. It takes about 2 minutes on 2 cores.
name: Ablation of MCS
instances: [ta001-ta110]
runs: 3
seed: 2015
baseline: ronconi
generations: 500
algorithms:
  - {name: mcs}
  - {name: mcs, label: no NEH, neh: false}
  - {name: mcs, label: no swap, ps: 0}
  - {name: mcs, label: no insert, pi: 0}
