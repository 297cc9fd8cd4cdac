"""What a study simulates.

plant     A plant to simulate, and what a method may be told of it
systems   The plants of conf/system that are more than one model; `process` has those that are drawn for each seed
measured  A measured record in place of a plant
signals   Input signals
faults    What goes wrong with a log
"""
