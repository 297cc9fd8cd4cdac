_target_: recursid.bench.experiments.observer.ObserverDesign
label: Without adjustment
adjust: false
adjust_from: 1500  # sample
regularization: 1.0e-7  # σ. The paper does not state it; chosen on other seeds.
penalties: [0.1, 1.0, 10.0, 100.0]
margin: 0.1
folds: 5
start: null  # Poles in place of the regressed ones,
gain: null  # and a gain in place of the designed one
