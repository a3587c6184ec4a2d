# expect: 6
# r^2 + r*h + r*h >= 3*(r^4*h^2)^(1/3) = 3 by the means, with equality at r = h = 1.
var r >= 0; var h >= 0;
minimize f: 2*r^2 + 4*r*h;
s.t. volume: r^2*h = 1;
