# Each part of AdaptiveARMAX switched off in turn, on seeds that no other study reports.
title: What each part of the adaptive method is worth
report: parts
first_seed: 3000000
seeds: 100
methods: [adaptive_without]
headline: {reference: null}
sweep:
  estimator.adaptive_without.part:
    [nothing, filter_1, filter_2, filter_3, filter_4, filter_5, filter_6, filter_7, filter_8, filter_9, filter_10,
     filter_11, filter_12,
     drift, leverage, screening, feedback, toggled_loads, toggled_noise, toggled_coupling, added_poles,
     much_lower_order, lower_order, same_order, higher_order, arx_start, floor, ridge, doubt, slack, wander,
     proof, growth, caution, persistence, calm, response]
scenarios:
  tanks: &tanks
    intervals: {INT1: [5, 100], INT2-3: [101, 300]}
    metrics: [relative_error]
  drifting_tanks: {<<: *tanks, system.flow_slope: 0.005}
  abrupt_change: {system: abrupt_change, input: prbs, samples: 600, metrics: [relative_error]}
  random: {label: Random plants, system: random, input: noise, samples: 600, metrics: [relative_error, step_error]}
  gain_change:
    system: process
    system.gain_change: 0.5
    input: random_steps
    samples: 1500
    fault: drifting_load
    metrics: [relative_error, detection_delay, false_alarms]
  wild:
    plant: any
    channels: any
    operation: any
    disturbance: any
    actuator: linear
    logging: any
    samples: 1500
    metrics: [step_error, false_alarms]
    estimator.adaptive_without.prepare: [align]
