# Haverly's pooling problem (1978). Crudes A and B are mixed in a pool, whose sulphur content is then unknown.
# The pool and crude C are blended into two products. Local solvers often stop at a profit of 0 or 100.
# Optimum: 400

var A >= 0;             # crude with 3% sulphur, into the pool
var B >= 0;             # crude with 1% sulphur, into the pool
var sulphur in [1, 3];  # of the pool, in per cent
var pool{1..2} >= 0;    # from the pool into each product
var C{1..2} >= 0;       # crude with 2% sulphur, into each product

maximize profit: 9 * (pool[1] + C[1]) + 15 * (pool[2] + C[2]) - 6 * A - 16 * B - 10 * (C[1] + C[2]);

subject to
  volume:   pool[1] + pool[2] = A + B;
  mixing:   sulphur * (pool[1] + pool[2]) = 3 * A + B;
  quality1: sulphur * pool[1] + 2 * C[1] <= 2.5 * (pool[1] + C[1]);
  quality2: sulphur * pool[2] + 2 * C[2] <= 1.5 * (pool[2] + C[2]);
  demand1:  pool[1] + C[1] <= 100;
  demand2:  pool[2] + C[2] <= 200;
