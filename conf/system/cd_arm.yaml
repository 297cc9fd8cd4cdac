_target_: recursid.bench.plants.measured.Measured
file: cd_arm.dat
inputs: [1, 2]
outputs: [3, 4]
degree: 2
source: "DaISy (De Moor, ed., KU Leuven); the arm of a CD player, in closed loop"
