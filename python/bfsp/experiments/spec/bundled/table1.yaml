# yaml-language-server: $schema=spec.schema.json
# The paper's Table I: CS and MCS at equal generations. docs/paper.md gives its time on 2 cores.
name: Table I
instances: [ta001-ta110]
runs: 10
seed: 2015
baseline: ronconi
algorithms:
  - {name: cs, population: 50, generations: 500, pa: 0.25}
  - {name: mcs, population: 50, generations: 500, pa: 0.25, ps: 0.1, pi: 0.1}
