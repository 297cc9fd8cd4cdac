_target_: recursid.bench.plants.measured.Measured
file: reaction_curve.csv
inputs: [CV]
outputs: [PV]
degree: 2
source: "mazj/PythonPID_Tuner on GitHub; it may be simulated"
in_development: true
