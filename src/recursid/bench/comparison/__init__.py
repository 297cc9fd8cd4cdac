"""`recursid compare`: two folders of results, A and B, seed by seed.

folders.py      Finds and reads them, whichever release wrote them
pairing.py      The differences B - A, and what only one of them has
settings.py     The settings in which they differ
wording.py      What is printed
"""
