_target_: recursid.bench.plants.measured.Measured
file: board_heater.txt
inputs: [2]
outputs: [4]
degree: 2
source: "rupakrokade/sbhs-manual on GitHub"
in_development: true
