# yaml-language-server: $schema=spec.schema.json
# The largest instances that were not used in tuning, in one second each on one thread.
# It takes 5 seconds on 2 cores.
name: 500×20 in one second
instances: [ta116-ta120]
seed: 2026
baseline: best-published
algorithms:
  - {name: auto, time_limit: 1}
