# expect: 8029.0
# x3 = 1 leaves x0 below its bound. x3 = 0 gives x0 = 8029, and then c1 needs x2 >= 0.
var x0 >=7916,<=8030;
var x1 >=0;
var x2 >=-273,<=24;
var x3 binary;
minimize f: (1.0)*x0+(1.0)*x1+(1.0)*x2+(0.0)*x3;
s.t. c0: (-35.0)*x0+(0.0)*x1+(0.0)*x2+(-100001.0)*x3=-281015;
s.t. c1: (999999.0)*x0+(0.0)*x1+(-64.0)*x2+(-1000001.0)*x3<=8028991971;
