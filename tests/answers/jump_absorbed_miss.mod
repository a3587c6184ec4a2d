# expect: 5
# k = 1 forces x = 1 and costs 5, and k = 2 costs at least 6. One ulp below 1, x + k still rounds to 2.
var x in [0, 1]; var k integer in [0, 2];
minimize f: 5*(if x = 1 then 1) + 6*(if k >= 2 then 1);
s.t. c: x + k >= 2;
