# expect: -26.999988
# x1 at its upper bound forces x2 = 0 and gives -18. One below it, the infimum is -27 with x2 just above 0.
# The strip beside the jump of ceil(x2/2) ends at x2 = 4e-6, which costs 1.2e-5.
var x0 >= -554390.0 <= -554388.0;
var x1 integer >= 991714.0 <= 991716.0;
var x2 >= 0.0 <= 1.0;
s.t. c0: (x0 - -554390) + (x1 - 991714) + x2 <= 2;
minimize f: (2.0*(x0 - -554390) + 1.0*(x1 - 991714) + 3.0*x2 + -6.0*(if (x0 - -554390) < 2 then 1) + -4.0*(if (x0 - -554390) = 0 then 1) + 3.0*(if (x1 - 991714) < 2 then 1) + -9.0*floor((x1 - 991714)) + 4.0*ceil(x2/2) + -8.0*(if 3*x2 > 3*0 then 2 else -1));
