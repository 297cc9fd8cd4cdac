_target_: recursid.bench.plants.measured.Measured
file: gas-furnace.csv
inputs: [InputGasRate]
outputs: [CO2]
degree: 4
source: "Box and Jenkins, series J, by way of openmv.net"
in_development: true
