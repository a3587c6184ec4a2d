# expect: -9915
# In a group of m the differences add up to at least (m^3 - m)/6, so the first sum is at least 3*35 = 105, and
# f >= 105 - 10000 - 20. Three groups of neighbours reach that with a = b = z = 1 and y[1] = y[4] = y[7] = 1.
# The budget then reads 0.1 + 0.2 = 0.3, which doubles miss by 3e-17.
var x{i in 1..18, k in 1..3} binary;
var a binary; var b binary; var c binary; var d binary; var e binary; var y{1..8} binary; var z binary;
minimize f: sum{k in 1..3, i in 1..18, j in i+1..18} (j - i)*x[i,k]*x[j,k] - 5000*(a + b) + 2000*(c + d + e) - 20*z;
s.t. once{i in 1..18}: sum{k in 1..3} x[i,k] = 1;
s.t. budget: 0.1*a + 0.2*b + 0.3*c + 0.1*d + 0.2*e = 0.3;
s.t. bonus: 27*y[1] + 84*y[2] + 18*y[3] + 43*y[4] + 25*y[5] + 74*y[6] + 68*y[7] + 71*y[8] = 138*z;
