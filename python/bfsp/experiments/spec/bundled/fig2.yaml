# yaml-language-server: $schema=spec.schema.json
# The paper's Figure 2: how CS and MCS converge. It takes a few seconds on 2 cores.
# The figure is figures/convergence-iterations.pdf in the results.
name: Figure 2
instances: [ta001, ta011]
runs: 10
seed: 2015
baseline: ronconi
generations: 500
algorithms: [cs, mcs]
