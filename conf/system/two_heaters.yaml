_target_: recursid.bench.plants.measured.Measured
file: two_heaters.txt
inputs: [2, 3]
outputs: [4, 5]
degree: 2
source: "APMonitor/arduino on GitHub"
