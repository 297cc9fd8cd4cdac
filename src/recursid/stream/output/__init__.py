"""Where the events go: `json_lines` for a program, and `summary` for a person. `events` has their fields."""
