# expect: -1
# exp(-x) > 0, so the row says x <= 1. At x = 100 it is missed by only 4e-42.
var x >= 0, <= 100;
minimize f: -x;
s.t. c: (x - 1)*exp(-x) <= 0;
