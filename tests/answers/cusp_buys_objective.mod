# expect: -4
# k <= 3 needs |x - k| > 13. k = 4 gives x = 0 or 8, and d excludes 8. A violation of 1e-9 is worth 2e-3 through x^0.3.
var x >= 0, <= 10; var k integer >= 0, <= 4;
minimize f: -k - k^0.6*x^0.3;
s.t. c: (x - k)^2 + k^4 = 272;
s.t. d: sin(x) + x^3 <= 0.3;
