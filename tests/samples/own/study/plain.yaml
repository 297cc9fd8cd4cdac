seeds: 6
