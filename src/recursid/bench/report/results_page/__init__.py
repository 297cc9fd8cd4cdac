"""results.html, which every study gets: one file that needs no network.

content.py      The scores of every seed, packed for the page
rendering.py    Puts them into `page.html`, with `page.css` and the scripts; `parts.html` has only links
scripts/        What runs in the browser. `statistics.js` mirrors `bench/statistics.py`, and `main.js` joins the rest.
"""
