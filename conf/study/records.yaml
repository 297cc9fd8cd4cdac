title: Measured records
report: records
seeds: 1
metrics: [free_run_fit, fit, ahead_fit, coverage, ahead_coverage, doubted]
ahead: {steps: 10, forecasts: 500}
headline: {reference: adaptive}
tuned_by: free_run_rmse
methods:
  [identify, pem, adaptive, plain_oe, long_arx, arx, arx_forgetting, arx_fast, armax, oe, box_jenkins, rpbsid_tuned,
   n4sid_tuned, cva_tuned, moesp_tuned, ssarx_tuned, n4sid, cva, moesp, ssarx, persistence]
estimator:
  plain_oe: {tune: {degree: [1, 2, 3, 4, 6], most_poles: [6]}}
  long_arx: {tune: {degree: [1, 2, 3, 4, 6], most_poles: [6]}}
  arx: &linear {prepare: [centre], initial_covariance: 1.0e+9}
  arx_forgetting: *linear
  arx_fast: *linear
  armax: &polynomial {prepare: [centre], tune: {initial_covariance: [1.0, 1.0e+3, 1.0e+6]}}
  oe: *polynomial
  box_jenkins: *polynomial
  rpbsid_tuned: {prepare: [centre], future: 8, tune: {past: [8, 12]}}
  # `identify` chooses its order on the training half, so these do too.
  n4sid_tuned: &tuned {centre: true, tune: {order: [1, 2, 3, 4, 6, 8, 10], horizon: [5, 10, 20, 40]}}
  cva_tuned: *tuned
  moesp_tuned: *tuned
  ssarx_tuned: *tuned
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
  heater_steps: {system: heater_steps}
  board_heater: {system: board_heater}
  reaction_curve: {system: reaction_curve}
  flutter: {system: flutter, label: Wing flutter}
  two_heaters: {system: two_heaters}
  battery_pulses: {system: battery_pulses}
  heated_building: {system: heated_building}
  cd_arm: {system: cd_arm, label: CD arm}
  ball_and_beam: {system: ball_and_beam}
  # These controllers act in the same sample, so u_k gives y_k away and no prediction is scored.
  flow_loop_steps: {system: flow_loop_steps, label: "Flow loop, steps", metrics: [free_run_fit, doubted]}
  flow_loop_cascade: {system: flow_loop_cascade, label: "Flow loop, cascade", metrics: [free_run_fit, doubted]}
  # At a fixed set point, the inverse of the controller simulates best. So only a doubt is scored.
  pressure_loop_fixed:
    {system: pressure_loop_fixed, label: "Pressure loop, fixed", methods: [identify, pem], metrics: [doubted]}
