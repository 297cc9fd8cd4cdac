# White noise with outliers: Student's t with three degrees of freedom.
heavy_tails:
  _target_: recursid.bench.cases.disturbances.HeavyTails
  weight: 1
  noise: [0.005, 0.2]
  noiseless: 0.0
