# expect: 0.29
# trunc cuts the decimal string, so it leaves 0.29 as it is, and it never falls.
var x in [0.29, 1];
minimize f: trunc(x, 2);
