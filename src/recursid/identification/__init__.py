"""From a log to a model: its structure, the fit, the diagnosis and the report."""
