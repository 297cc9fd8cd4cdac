"""Saved estimators and models.

documents    `save` and `load`, and the JSON document with its checksum
archives     Many estimators in one file
identified   The files that `identify` has left, for a command that goes on from them
values       Settings and arrays as JSON values
migrations   From an older version of the document to the present one
declaration  `Declared`, the base of all that can be saved or cloned; `signatures` lists a constructor's arguments
"""
