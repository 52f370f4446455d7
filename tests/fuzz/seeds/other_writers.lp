Maximize
 1st: 3 a + 2 bin + 2nd - 2 p
Subject To
 fat: 0.35 a + 0.6 bin + Rgfat = 1.3
 thirds: 0.333333333333 a + 0.666666666667 2nd <= 1
 bin + 2nd - p <= 1
Lazy Constraints 2
 a + bin <= 3
Bounds
 a <= 2.9999999999
 Rgfat <= 0.4
Generals
a
Binaries
bin
2nd
p
End
