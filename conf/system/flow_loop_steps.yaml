_target_: recursid.bench.plants.measured.Measured
file: flow_loop_steps.txt
time: 1
inputs: [2]
outputs: [3]
degree: 2
direct: false  # The controller acts in the same sample.
source: "TerenceXue-tech/StictionGPT on GitHub; a refinery loop"
