# expect: -900
# k = 0, y = 30, x = 7.19e-10 is feasible. k >= 1 needs 1.4 log y <= 6.2 - 10/3, so y < 7.8 and f > -244.
var x >= 0, <= 1e-9; var k integer >= 0, <= 10; var y >= 0.00001, <= 30;
minimize f: -k - 30*y;
s.t. c: 2e9*x + 5*k/(k + 0.5) + 1.4*log(y) = 6.2;
