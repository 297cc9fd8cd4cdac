# Random steps, by hand.
steps:
  _target_: recursid.bench.cases.operations.steps
  weight: 2.5
  hold: [1.0, 5.0]  # time scales
