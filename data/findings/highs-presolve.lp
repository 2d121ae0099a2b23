Minimize
 obj: + 0 b1 + 0 n0 + 0 n1 + 0 n2 + 0 n3
Subject To
 + b1 >= 1
 - 1 n0 - 2 n2 = 1
 + 1 n0 + 1 n1 - 2 n3 >= 0
Bounds
 0 <= n0 <= 0
 0 <= n1 <= 1
 -1 <= n2 <= 1
 0 <= n3 <= 2
General
 n0 n1 n2 n3
Binary
 b1
End
