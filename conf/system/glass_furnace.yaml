_target_: recursid.bench.plants.measured.Measured
file: glassfurnace.dat
inputs: [2, 3, 4]
outputs: [5, 6, 7, 8, 9, 10]
degree: 2
source: "DaISy (De Moor, ed., KU Leuven); P. Van Overschee"
in_development: true
