# expect: unbounded
# x = 2 - 1/t gives -t.
var x in [0, 5];
minimize f: 1/(x - 2);
