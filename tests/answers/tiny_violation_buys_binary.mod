# expect: 1
# exp(-x) > 0, so b = 1.
var x >= 0, <= 30; var b binary;
minimize f: b;
s.t. c: exp(-x) <= b;
