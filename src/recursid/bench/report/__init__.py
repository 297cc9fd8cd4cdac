"""A study's figures, tables and summary. `study.write_study` is the way in.

findings        The results, as reports look them up
summary_page    summary.md, which every study gets, with `summary_figure`
results_page/   results.html, on which a reader picks what to see
studies/        The further figures and tables of particular studies; `catalogue` lists their files
wording         The words that figures use in place of config keys
"""
