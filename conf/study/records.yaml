title: Measured records
report: records
seeds: 1
metrics: [free_run_fit, fit, ahead_fit, coverage, ahead_coverage]
ahead: {steps: 10, forecasts: 500}
headline: {reference: adaptive}
methods:
  [identify, pem, adaptive, arx, arx_forgetting, arx_fast, armax, oe, box_jenkins, rpbsid_tuned,
   n4sid, cva, moesp, ssarx, persistence]
estimator:
  arx: &linear {prepare: [centre], initial_covariance: 1.0e+9}
  arx_forgetting: *linear
  arx_fast: *linear
  armax: &polynomial {prepare: [centre], tune: {initial_covariance: [1.0, 1.0e+3, 1.0e+6]}}
  oe: *polynomial
  box_jenkins: *polynomial
  rpbsid_tuned: {prepare: [centre], future: 8, tune: {past: [8, 12]}}
  n4sid: &batch {centre: true}
  cva: *batch
  moesp: *batch
  ssarx: *batch
scenarios:
  dryer: {system: dryer, label: Hair dryer}
  glass_furnace: {system: glass_furnace}
  robot_arm: {system: robot_arm}
  gas_furnace: {system: gas_furnace}
  cascaded_tanks: {system: cascaded_tanks}
  flutter: {system: flutter, label: Wing flutter}
  heater_steps: {system: heater_steps}
  board_heater: {system: board_heater}
  two_heaters: {system: two_heaters}
  reaction_curve: {system: reaction_curve}
  battery_pulses: {system: battery_pulses}
