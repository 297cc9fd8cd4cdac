_target_: recursid.bench.plants.measured.Measured
file: heated_building.csv
time: 1
inputs: [Ph, Ta]
outputs: [Ti]
degree: 2
source: "czagoni/darkgreybox on GitHub"
