_target_: recursid.bench.plants.measured.Measured
file: heater_steps.csv
inputs: [2]
outputs: [3]
degree: 2
source: "APMonitor/arduino on GitHub"
in_development: true
