import scipy.signal


class Strong:
    """Has a fixed model with too much gain, and no `run` or `forecast`."""

    def __init__(self):
        self.model = scipy.signal.dlti([1.25], [1, -0.8])

    def predict(self, u):
        return 0.0

    def update(self, u, y):
        pass
