# Reimer's system of polynomial equations. Each root comes in a box that is proved to hold exactly one.
# To choose the method: rsglob roots.mod strategy=roots.cfg
# Result: 8 solutions, each in a box proved to hold exactly one; there is no other solution

param n := 4;
var x {1..n} in [-1, 1];

subject to moment {k in 2..n+1}: sum {i in 1..n} (-1)^(i+1) * x[i]^k = 0.5;

option solver rsglob;
option rsglob_options 'allsolutions=1';
solve;
