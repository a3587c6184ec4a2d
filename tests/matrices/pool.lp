\ Two feeds meet in a pool, which is blended with a third feed into two products.
\ Optimum: 400
Maximize
 profit: - 6 a - 16 b + 9 px + 15 py - cx + 5 cy
Subject To
 mass:    a + b - px - py = 0
 sulphur: 3 a + b + [ - q * px - q * py ] = 0
 gradex:  - 2.5 px - 0.5 cx + [ q * px ] <= 0
 gradey:  - 1.5 py + 0.5 cy + [ q * py ] <= 0
 salesx:  px + cx <= 100
 salesy:  py + cy <= 200
Bounds
 1 <= q <= 3
End
