# expect: 1
# The row is the objective. A miss of 1 is less than 1e-9 of its terms, and still a miss.
var t1 in [1.7e9, 1.8e9]; var t2 in [1.7e9, 1.8e9];
minimize f: t2 - t1;
s.t. c: t2 - t1 >= 1;
