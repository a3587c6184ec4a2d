# expect: 1100006
# 100003 and 1000003 are prime.
var x integer >= 2; var y integer >= 2;
minimize f: x + y;
s.t. c: x*y = 100003300009;
