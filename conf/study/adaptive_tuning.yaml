# Each constant of AdaptiveARMAX around its shipped value, on seeds that no other study reports.
title: Tuning the adaptive method
first_seed: 2000000
seeds: 100
methods: [adaptive_retuned]
headline: {reference: null}
scenarios:
  score_memory: &tanks
    label: Drifting tanks
    system.flow_slope: 0.005
    intervals: {INT2: [101, 200]}
    sweep: {estimator.adaptive_retuned.mixture.score_memory: [0.95, 0.98, 0.995]}
  tail: {<<: *tanks, sweep: {estimator.adaptive_retuned.mixture.tail: [3, 8, 30]}}
  drift: {<<: *tanks, sweep: {estimator.adaptive_retuned.drift: [0, 0.5, 1, 2]}}
  wander: &process
    label: Drifting load
    system: process
    input: random_steps
    samples: 3000
    fault: drifting_load
    metrics: [step_error]
    sweep: {estimator.adaptive_retuned.watch.wander: [0.1, 0.5, 1]}
  chance:
    <<: *process
    metrics: [false_alarms]
    sweep: {estimator.adaptive_retuned.watch.chance: [0, 10, 40]}
  slack: &change
    <<: *process
    label: Gain change
    fault: none
    system.gain_change: 0.5
    metrics: [detection_delay]
    sweep: {estimator.adaptive_retuned.watch.slack: [0.0005, 0.002, 0.008]}
  surprise: {<<: *change, sweep: {estimator.adaptive_retuned.watch.surprise: [5, 10, 20]}}
  proof:
    <<: *process
    label: Oversampled
    fault: none
    system.time_constant: 400.0
    input.hold: 1000
    samples: 16000
    metrics: [false_alarms]
    sweep: {estimator.adaptive_retuned.watch.proof: [-100, 0.5]}
