\ Each kind of choice decides one term: 0.25 + 2 - 3 - 9 + 1.
\ Optimum: -8.75
Minimize
 cost: - 3 lot + 2 open - flow - 5 p - 4 q - 3 r + k + 2.25 + [ 2 lot ^2 ] / 2
Subject To
 shut: open = 0 -> flow <= 0.5
 need: 0.5 <= k <= 7
Bounds
 2 <= lot <= 5
 flow <= 3
 p <= 1
 q <= 1
 r <= 1
Generals
 k
Binaries
 open
Semi-Continuous
 lot
SOS
 pair: S2:: p:1 q:2 r:3
End
