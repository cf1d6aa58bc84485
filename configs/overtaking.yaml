# yaml-language-server: $schema=spec.schema.json
# `auto` on one thread at 10·n·m ms, on the sixth to tenth instance of each group up to 100×10, where
# jobs may pass each other. unlimited.yaml has them without that. It takes at most 2 minutes on 2 cores.
name: Flow shops with overtaking
instances: [ta006-ta010, ta016-ta020, ta026-ta030, ta036-ta040, ta046-ta050, ta056-ta060,
            ta066-ta070, ta076-ta080]
overtaking: true
buffers: unlimited
seed: 2026
baseline: best-published
algorithms:
  - {name: auto, time_factor: 10}
