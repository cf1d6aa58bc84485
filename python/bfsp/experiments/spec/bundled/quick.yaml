# yaml-language-server: $schema=spec.schema.json
# A first look: CS and MCS on the paper's first two groups. It takes a few seconds on 2 cores.
name: Quick look
instances: [ta001-ta020]
runs: 2
seed: 2015
baseline: ronconi
generations: 500
algorithms: [cs, mcs]
