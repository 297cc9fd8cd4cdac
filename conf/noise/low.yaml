level: 0.1
process: 1.0
measurement: 1.0
