_target_: recursid.bench.plants.measured.Measured
file: battery_pulses.csv
inputs: [Current]
outputs: [Voltage]
degree: 2
source: "batterysim/equiv-circ-model on GitHub; its rows are taken as even, though the rate varies"
