# expect: 1
# x = 0 is outside the domain of log, and x = 1 is feasible.
var x integer >= 0, <= 3;
minimize f: x;
s.t. c: log(x) <= 5;
