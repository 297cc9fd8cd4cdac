defaults:
  - override /plant: any
  - override /channels: any
  - override /operation: any
  - override /disturbance: any
  - override /actuator: any
  - override /logging: any
title: The model, on cases that no one has chosen
report: wild
seeds: 400
chunk: 50
samples: 1500
training: 1500  # A batch method has the whole log, as a recursive one has by its end.
score_training: false
metrics: [right, wrong_doubted, silently_wrong, doubted, model_error]
headline: {reference: identify}
methods: [identify, pem, adaptive, plain_oe, long_arx, ssarx, n4sid, armax]
estimator:
  pem: {prepare: [align]}
  adaptive: {prepare: [align]}
  armax: {prepare: [align, screen, centre]}
  plain_oe: {prepare: [shift, screen], most_poles: 4}
  long_arx: {prepare: [shift, screen], most_poles: 4, lags: 30}
  ssarx: {prepare: [shift, screen], centre: true, horizon: 20}
  n4sid: {prepare: [shift, screen], centre: true, horizon: 20}
