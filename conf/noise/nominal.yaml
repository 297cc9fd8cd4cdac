# The plant's Fe is multiplied by level × process, and its He by level × measurement.
level: 1.0
process: 1.0
measurement: 1.0
