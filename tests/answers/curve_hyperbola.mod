# expect: unbounded
# x = t and y = sqrt(t^2 - 1) hold the equation, though no two powers of t do.
var x; var y;
maximize f: x;
s.t. c: x^2 - y^2 = 1;
