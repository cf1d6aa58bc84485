# yaml-language-server: $schema=spec.schema.json
# The held-out groups where `auto` is near the published values, so that one run says too little.
# It takes 10 minutes on 2 cores.
name: A hundredth and a tenth of HyPRR's time
instances: [ta036-ta040, ta046-ta050, ta056-ta060, ta066-ta070, ta076-ta080, ta086-ta090]
runs: 4
seed: 2027
baseline: best-published
algorithms:
  - {name: auto, time_factor: [1, 10]}
