defaults:
  - override /input: prbs
title: Leaderboard
report: leaderboard
seeds: 100
chunk: 100
metrics: [relative_error, fit, step_error]
samples: 2000
tuning: {seeds: 10}
methods:
  [oracle, adaptive, known_noise, known_noise_forgetting, unknown_noise, unknown_noise_forgetting, peterka,
   peterka_steady, arx, armax, armax_forgetting, armax_extended, oe, box_jenkins, rpbsid, rpbsid_tuned,
   n4sid, n4sid_tuned, cva, cva_tuned, moesp, moesp_tuned, ssarx, ssarx_tuned, persistence]
scenarios:
  two_tanks: {}
  drifting_tanks: {system.flow_slope: 0.00075}
  two_by_two: {system: two_by_two}
  resonant: {system: resonant, input: multisine}
  closed_loop: {system: closed_loop, input: noise}
  abrupt_change: {system: abrupt_change}
  random:
    label: Random plants
    system: random
    input: noise
    estimator.ssarx_tuned.tune.horizon: [5, 7, 10, 14, 20]  # A shorter one cannot hold every order that is drawn.
