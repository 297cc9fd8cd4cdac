# Each part of AdaptiveARMAX switched off in turn, on seeds that no other study reports. All parts meet the drawn cases
# of `wild`. The scenarios of `paper` and `field` are shared out among the parts that they bear on.
title: What each part of the adaptive method is worth
report: parts
first_seed: 3000000
seeds: 100
chunk: 10  # Small jobs, since each seed goes through all parts
methods: [adaptive_without]
headline: {reference: null}
scenarios:
  # The quick bank
  tanks: &tanks
    intervals: {INT1: [5, 100], INT2-3: [101, 300]}
    metrics: [relative_error]
    sweep: &quick_bank
      estimator.adaptive_without.part:
        [nothing, filter_1, filter_2, filter_3, filter_4, filter_5, filter_6, filter_7, filter_8, filter_9, filter_10,
         filter_11, filter_12,
         drift, leverage]
  drifting_tanks: {<<: *tanks, system.flow_slope: 0.005}
  abrupt_change: {system: abrupt_change, input: prbs, samples: 600, metrics: [relative_error], sweep: *quick_bank}
  random: {label: Random plants, system: random, input: noise, samples: 600, metrics: [relative_error], sweep: *quick_bank}
  gaps: &process
    system: process
    input: random_steps
    samples: 3000
    fault: gaps
    metrics: [relative_error]
    sweep: *quick_bank

  # Screening
  spikes: &faulty
    <<: *process
    fault: spikes
    metrics: [relative_error, step_error, false_alarms]
    sweep:
      estimator.adaptive_without.part:
        [nothing, screening, codes, frozen, freezing, staying, outliers, trial, coarse, hindsight]
  sentinel: {<<: *faulty, label: Bad-value code, fault: sentinel}
  stuck: {<<: *faulty, label: Frozen sensor, fault: stuck}
  step: {<<: *faulty, label: One step, input: step, input.at: 500, fault: quantised, system.dead_time: [5, 20]}

  # The model
  drifting_load: &model
    <<: *process
    fault: drifting_load
    metrics: [step_error, false_alarms]
    sweep:
      estimator.adaptive_without.part:
        [nothing, feedback, toggled_loads, toggled_coupling, added_poles, much_lower_order, lower_order,
         same_order, higher_order, arx_start, floor, ridge, backoff, hurry, doubt, slack, wander, proof, growth,
         caution, persistence, calm, response, disputes, splits]
  bump: {<<: *model, label: One bump, input: bump, input.at: 500, input.length: 1000, fault: quantised}
  closed_loop: {<<: *model, fault: none, system.controlled: true, input.hold: 150}
  gain_change: {<<: *model, fault: none, system.gain_change: 0.5, metrics: [detection_delay, false_alarms]}

  wild:
    plant: any
    channels: any
    operation: any
    disturbance: any
    actuator: linear
    logging: any
    samples: 1500
    metrics: [relative_error, step_error, false_alarms]
    estimator.adaptive_without.prepare: [align]
    sweep:
      estimator.adaptive_without.part:
        [nothing, filter_1, filter_2, filter_3, filter_4, filter_5, filter_6, filter_7, filter_8, filter_9, filter_10,
         filter_11, filter_12,
         drift, leverage, screening, codes, frozen, freezing, staying, outliers, trial, coarse, hindsight, feedback,
         toggled_loads, toggled_coupling, added_poles, much_lower_order, lower_order, same_order,
         higher_order, arx_start, floor, ridge, backoff, hurry, doubt, slack, wander, proof, growth, caution,
         persistence, calm, response, disputes, splits]
