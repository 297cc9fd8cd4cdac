"""What each metric is called in a figure, and which way is up."""

VERDICTS = ("right", "wrong_doubted", "silently_wrong")
# These are 0 or 1 on each seed, so their mean says more than their median.
SHARES = (*VERDICTS, "right_call", "right_doubted", "doubted", "gain_covered", "time_constant_covered")
HIGHER_IS_BETTER = ("fit", "ahead_fit", "free_run_fit", "right", "right_call")
# Any other metric has a target, as coverage has, or a sign. It is only said to be higher or lower.
LOWER_IS_BETTER = (
    "rmse", "relative_error", "step_error", "frequency_error", "model_error", "parameter_error", "tracking_error",
    "solution_error", "error_x1", "error_x2", "error_x3", "lost_definiteness", "false_alarms", "detection_delay",
    "silently_wrong", "right_doubted", "free_run_rmse",
)  # fmt: skip
ZERO_ON_FAILURE = (*HIGHER_IS_BETTER, "coverage", "ahead_coverage", *SHARES)

NAMES = {
    "fit": "One-step fit (%)",
    "ahead_fit": "Fit of forecasts (%)",
    "free_run_fit": "Unseen free-run fit (%)",
    "free_run_rmse": "RMS error of the unseen free run",
    "coverage": "Share inside the 95 % interval",
    "ahead_coverage": "Share of forecasts inside the 95 % interval",
    "detection_delay": "Samples until a change is reported",
    "false_alarms": "False alarms",
    "doubted": "Share with a warning that doubts the model",
    "right": "Share that is right",
    "right_call": "Share that is right, with no needless doubt",
    "right_doubted": "Share that is right but doubted",
    "wrong_doubted": "Share that is wrong and doubted",
    "silently_wrong": "Share that is silently wrong",
    "model_error": "Error of the model",
    "gain_covered": "Share of gains inside the 95 % interval",
    "time_constant_covered": "Share of time constants inside the 95 % interval",
    "rmse": "RMS error",
    "relative_error": "RMS error over the oracle's",
    "nees": "NEES",
    "nees_reference": "NEES by the true covariance",
    "step_error": "Error of the step response",
    "frequency_error": "Error of the frequency response",
    **{f"error_x{i}": f"Largest error of x{i} (%)" for i in (1, 2, 3)},
    **{
        f"{when}_pole{i}": f"Pole {i} at the {end} (1/s)"
        for when, end in (("first", "start"), ("last", "end"))
        for i in (1, 2, 3)
    },
}
