defaults:
  - override /input: prbs
title: Leaderboard
report: leaderboard
seeds: 100
chunk: 50
samples: 2000
tuning: {seeds: 10}
methods:
  [oracle, adaptive, known_noise, known_noise_forgetting, unknown_noise, unknown_noise_forgetting, peterka,
   peterka_steady, arx, armax, armax_forgetting, armax_extended, oe, box_jenkins, rpbsid, rpbsid_tuned,
   n4sid, cva, moesp, ssarx, persistence]
scenarios:
  two_tanks: {}
  drifting_tanks: {system.flow_slope: 0.00075}
  two_by_two: {system: two_by_two}
  resonant: {system: resonant, input: multisine}
  closed_loop: {system: closed_loop, input: noise}
  abrupt_change: {system: abrupt_change}
  random: {system: random, input: noise}
