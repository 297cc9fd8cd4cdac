# Section IV of Grøtli, Haring and Fossøy (2025), in samples of 10 s.
training: 201
intervals:
  INT1: [5, 100]
  INT2: [101, 200]
  INT3: [201, 300]
