# Problem (2) of Lebbah's ICOS paper. At (0, 0) the curves miss each other by only 1e-5.
# Rigorous mode encloses the true optimum, 3.0000011111, whatever the rounding.
# Optimum: 3.0000011111

var x in [-10, 10];
var y in [-10, 10];

minimize leftmost: x;
subject to above: y >= x^2;
subject to below: y <= x^2 * (x - 2) - 1e-5;

option solver rsglob;
option rsglob_options 'rigorous=1 mipgap=1e-9 mipgapabs=0';
solve;
