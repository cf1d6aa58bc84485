format_version: 1
instances: [ta001, line.csv]
runs: 2
seed: 7
algorithms: [neh, {name: mcs, population: 5, generations: 3}]
