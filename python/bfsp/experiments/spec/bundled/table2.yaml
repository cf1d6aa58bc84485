# yaml-language-server: $schema=spec.schema.json
# The paper's Table II: CS with more time than MCS. It takes about 6 minutes on 2 cores.
# The paper made 10 runs of each instance; raise `runs`, and the stored ones are kept.
name: Table II
instances: [ta001-ta060]
runs: 1
seed: 2015
baseline: ronconi
algorithms:
  - name: cs
    population: 50
    pa: 0.25
    time_limit: {20x5: 2, 20x10: 2, 20x20: 3, 50x5: 12, 50x10: 18, 50x20: 30}
  # The seconds above are the paper's. Our MCS is much faster, and these are still more than its time.
  - name: cs
    label: cs short
    population: 50
    pa: 0.25
    time_limit: {20x5: 0.15, 20x10: 0.15, 20x20: 0.2, 50x5: 0.4, 50x10: 0.5, 50x20: 0.6}
  - {name: mcs, population: 50, generations: 500, pa: 0.25, ps: 0.1, pi: 0.1}
