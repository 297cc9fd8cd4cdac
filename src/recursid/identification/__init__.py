"""From a user's log to a model: `recursid.identify`. Start reading at `procedure.py`.

The stages, in order. Each is a folder, and imports nothing from a later one.

    screen      Which samples look bad and which inputs follow an output, before there is any model
    candidates  The model structures that are tried
    choose      Which of them wins, and on which samples
    check       The warnings, and the fits on rows that the model has not seen
    answer      Gain, dead time and time constants in the log's units and in words
    track       A recursive estimator goes through the log, to predict and to go on with
    report      The summary, the page and the files

The stages are built from three folders of tools.

    fit         The model of one output, and its maximum-likelihood estimate
    export      A fit as the `ARMAX` or `StateSpace` that is handed over, with its intervals

`result.py` has the public names, `request.py` checks their arguments, and `for_studies.py` makes a method of the fit.
A threshold stands at the top of the file that uses it. Unless its comment derives it, it was set by trial on logs.
"""
