"""What lets `recursid track` go on after it has stopped. docs/formats.md describes the file.

file      Locks, reads and writes the state file
plain     Dataclasses as JSON values, and back
position  How far the stream had been read, and whether a new one is the same
"""
