# yaml-language-server: $schema=spec.schema.json
# `auto` on one thread at 10·n·stages ms, on the hybrid flow shops of 40 to 240 jobs that were not used
# in tuning. docs/experiments.md says where the files come from. It takes at most 4 minutes on 2 cores.
name: Hybrid flow shops
instances: ["../instances/hybrid/instancia_[48]0_*_6.txt", "../instances/hybrid/instancia_???_*_6.txt"]
format: hybrid
buffers: unlimited
seed: 2026
baseline: best-published
algorithms:
  - {name: auto, time_factor: 10}
