name: Finished, with changeovers and buffers
instances: [sdst50_ta001, ta002]
objective: flowtime
buffers: 1
runs: 2
iterations: 2
algorithms: [neh, mcs, {function: "mine.py:search", label: mine, turns: 2}]
