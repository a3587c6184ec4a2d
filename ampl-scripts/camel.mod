# The six-hump camel function has six local minima, two of them global.
# Optimum: -1.031628453

var x in [-3, 3];
var y in [-2, 2];
minimize height: 4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4;
