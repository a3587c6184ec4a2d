# expect: 34.538776394910684
# Both factors rise with x, so x = 1 is best.
var x >= 1;
minimize f: x*log(x + 1e15);
