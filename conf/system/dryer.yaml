_target_: recursid.bench.plants.measured.Measured
file: dryer.dat
inputs: [1]
outputs: [2]
degree: 4
source: "DaISy (De Moor, ed., KU Leuven); W. Favoreel, after Ljung 1987"
in_development: true
