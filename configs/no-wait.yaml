# yaml-language-server: $schema=spec.schema.json
# `auto` on one thread at 10·n·m ms, on the half of Taillard's instances that was not used in tuning,
# with no waiting between machines. It takes at most 10 minutes on 2 cores.
name: No-wait flow shops
instances: [ta006-ta010, ta016-ta020, ta026-ta030, ta036-ta040, ta046-ta050, ta056-ta060,
            ta066-ta070, ta076-ta080, ta086-ta090, ta096-ta100, ta106-ta110, ta116-ta120]
max_wait: 0
seed: 2026
baseline: best-published
algorithms:
  - {name: auto, time_factor: 10}
