title: Ablations
parts: [forgetting, noise_level, noise_ratio, noise_model, degree, bias, prior, input_signal, drift, tuned]
