"""What several kernels share.

Least squares.

    factored    Bierman's UD update, and the wind-up guard
    wide        The same update in vector instructions, for over 12 parameters
    gram        The normal equations, for an estimate that is solved for only now and then
    laws        Forgetting, random walk, window and gradient

Prediction.

    loop        The steps of one sample, which use the next four
    lags        The last samples, as a regressor; `spans` has the range of each signal
    bridge      The Kalman filter that carries a predictor across a gap
    noise       The running covariance of the errors
    colour      Their excess of slow power
    stability   Keeps the roots of a filter inside the unit circle

Whole records.

    simulation  The response of a state-space model
    transfer    For `identify`'s batch fit: a plant's response, the `whitening` of its errors, and `hysteresis`

`vectors` has the small loops that all of these use, and `frames` the buffers through which a single sample goes.
"""
