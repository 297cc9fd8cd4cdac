_target_: recursid.bench.plants.measured.Measured
file: ballbeam.dat
inputs: [1]
outputs: [2]
degree: 2
source: "DaISy (De Moor, ed., KU Leuven); a ball on a beam"
