"""Outside packages as methods of a study. Each is optional, and is imported only when its method is built.

    river.py, padasip.py    recursive; `regression.py` takes either through a log
    statsmodels.py          a batch ARX model
    nfoursid.py             a batch subspace model

`lags.py` has the regressors that the first three share, and `optional.py` imports a package or says that it is absent.
"""
