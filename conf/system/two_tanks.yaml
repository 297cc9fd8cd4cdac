# The two tanks of Grøtli, Haring and Fossøy (2025).
_target_: recursid.bench.plants.systems.two_tanks
volumes: [150.0, 100.0]  # m³
flow: 1.0  # m³/s
flow_slope: 0.0  # m³/s for each sample
process_noise: 0.01
measurement_noise: 0.005
offset: 0.0  # h, a constant on the measurement
sample_time: 10.0  # s
