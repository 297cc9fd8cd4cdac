_target_: recursid.bench.plants.measured.Measured
file: flutter.dat
inputs: [1]
outputs: [2]
degree: 6
source: "DaISy (De Moor, ed., KU Leuven)"
