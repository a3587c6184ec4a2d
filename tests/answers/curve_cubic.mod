# expect: unbounded
# options: rigorous=1
# x = -t gives -t^3 + 100 t^2.
var x;
minimize f: x^3 + 100*x^2;
