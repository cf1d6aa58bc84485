# yaml-language-server: $schema=spec.schema.json
# `auto` on blocking lines with Ruiz's changeovers, beside NEH, on the sixth to eighth of each group.
# Its time limits come to about 3 minutes on 2 cores.
name: Blocking lines with changeovers
instances: [sdst50_ta036-ta038, sdst50_ta046-ta048, sdst50_ta056-ta058, sdst50_ta066-ta068,
            sdst50_ta076-ta078, sdst50_ta086-ta088, sdst50_ta096-ta098, sdst50_ta106-ta108]
seed: 2026
baseline: best-found
algorithms:
  - neh
  - {name: auto, time_factor: 10}
