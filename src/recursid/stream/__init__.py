"""`recursid track`: from a stream of rows to tracked plants and their events.

    session      The loop: reads, prints and saves until the stream ends or a signal comes
    tracker      Reads each line that an earlier run has not, and hands it on
      reading/     Bytes to rows of numbers
      plants       All plants, by name
      plant        One estimator, and the events of its samples. It counts its `gaps`.
      timing/      A plant's stamped rows to even samples
    set_up       Where the tracker begins: at the state file, or else at the `origin`, a degree or `identify`
    assessments  Which plant is assessed when
    output/      Events as JSON Lines, or as a summary on the terminal
    state/       The state file, and the place in the stream at which it was saved

`request` has what the user asked for. Nothing here may load pandas or Matplotlib, which a light install lacks.
"""
