_target_: recursid.bench.plants.measured.Measured
file: robot_arm.dat
inputs: [1]
outputs: [2]
degree: 6
source: "DaISy (De Moor, ed., KU Leuven); W. Favoreel, data of H. Van Brussel and J. Swevers"
in_development: true
