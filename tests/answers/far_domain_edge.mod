# expect: -1e12
# asin needs x <= 1e12, and x = 1e12 is feasible.
var x >= 0; var y >= 0, <= 1;
minimize f: -x;
s.t. d: y + asin(x/1e12) >= -5;
