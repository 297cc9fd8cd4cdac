"""Stage 7: what `identify` shows and writes.

report        The answer, the tracking and their summary, from which all the rest is made
terminal      The printed text; `phrases` has the sentences that it shares with the page
files         The five files, among them `predictions` and the `page`
answer_plots  The figures at the top of the page; `expert_plots` has the others, and `drawing` what they share
"""
