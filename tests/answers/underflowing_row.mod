# expect: -1
# exp(-x) > 0, so the row says x <= 1. Beyond x = 746 it evaluates to 0.
var x >= 0;
minimize f: -x;
s.t. c: (x - 1)*exp(-x) <= 0;
