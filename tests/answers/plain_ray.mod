# expect: unbounded
# x2 alone may rise for ever.
var x0 ;
var x1 >=8068;
var x2 ;
minimize f: (56.0)*x0+(-1.0)*x1+(-1000000.0)*x2;
s.t. c0: (-10000.0)*x0+(-1.0)*x1+(0.0)*x2<=-8527;
s.t. c1: (-1.0)*x0+(51.0)*x1+(-9.0)*x2<=434877;
