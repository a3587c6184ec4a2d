# expect: 1.15
# AMPL book A.4.1: trunc(x, n) cuts the decimal string.
var x >= trunc(1.15, 2);
minimize f: x;
