_target_: recursid.bench.plants.measured.Measured
file: dataBenchmark.csv
inputs: [uEst]
outputs: [yEst]
degree: 3
source: "Schoukens, Mattsson, Wigren and Noël, doi:10.4121/12960104"
in_development: true
