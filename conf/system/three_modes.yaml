# Section IV of Ding, He, Chen and Guan. They do not state the step.
_target_: recursid.bench.experiments.observer.DiagonalPlant
poles: [-5.0, -10.0, -15.0]
B: [[15.0], [10.0], [5.0]]
C: [2.0, 3.0, 4.0]
deviation: 1.0
sample_time: 0.001  # s
measurements: 150
stride: 20
