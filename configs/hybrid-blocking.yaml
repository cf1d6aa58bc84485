# yaml-language-server: $schema=spec.schema.json
# The instances of hybrid.yaml with no buffers, for which nothing is published: `auto` beside CP-SAT with
# ten times as long. It needs bfsp[exact], and takes at most 40 minutes on 2 cores.
name: Hybrid flow shops with blocking
instances: ["../instances/hybrid/instancia_[48]0_*_6.txt", "../instances/hybrid/instancia_???_*_6.txt"]
format: hybrid
seed: 2026
baseline: best-found
algorithms:
  - {name: auto, time_factor: 10}
  - {name: exact, label: CP-SAT, time_factor: 100}
