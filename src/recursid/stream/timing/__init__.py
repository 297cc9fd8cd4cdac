"""From one plant's stamped rows to even samples, by the rules of `recursid.data.time`, but with no look ahead.

`timeline` takes a `row` through these in order:

    steady_clock  Midnight and daylight saving
    warm_up       The first rows, which wait until they show the rate. An `earlier_log` of `identify` may precede them.
    ticks         Rows that share a coarse stamp
    order         Rows that repeat, come late or have a wild stamp
      history       Rows that go far back: either they were seen before, or time has started again
    grid          A sample for each row, with gaps for those that are skipped, as long as
      regularity    the steps are even, and otherwise
      resampler     held inputs and averaged outputs

Each step is a dataclass of plain values, so that the state file can hold it.
"""
