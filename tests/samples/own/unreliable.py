class Unreliable:
    """Repeats the last value, but fails on the seeds whose first output is negative."""

    def __init__(self, fault):
        self.fault, self.first, self.last = fault, None, 0.0

    def predict(self, u):
        if self.first is None or self.first >= 0:
            return self.last
        if self.fault == "error":
            raise RuntimeError("<b>gave up</b>")
        return float(self.fault)

    def update(self, u, y):
        self.last = y[0]
        self.first = y[0] if self.first is None else self.first
