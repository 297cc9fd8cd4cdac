level: 10.0
process: 1.0
measurement: 1.0
