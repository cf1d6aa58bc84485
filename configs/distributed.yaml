# yaml-language-server: $schema=spec.schema.json
# `auto` on one thread at 10·n·m ms, on two to seven lines. These are the sixth and seventh instance of
# each group, which were not used in tuning. It takes at most 23 minutes on 2 cores.
name: Distributed flow shops
instances: [ta006-ta007, ta016-ta017, ta026-ta027, ta036-ta037, ta046-ta047, ta056-ta057,
            ta066-ta067, ta076-ta077, ta086-ta087, ta096-ta097, ta106-ta107, ta116-ta117]
lines: [2, 3, 4, 5, 6, 7]
buffers: unlimited
seed: 2026
baseline: best-published
algorithms:
  - {name: auto, time_factor: 10}
