# expect: 1
# acosh leaves k = 1, so the quotient is 0 wherever x is not. Its slope is 0 too, but x may not be fixed at 0 for that.
var x integer in [0, 2]; var k integer in [-1, 1];
minimize f: x + acosh(k)/x;
