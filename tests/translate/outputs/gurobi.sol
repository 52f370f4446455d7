# Solution for model cost
# Objective value = -5.5
x0 0
x1_0 0
x1_1 1
x1_2 0
x2 1
p0 0
p1 0
p2 0
p3 0
p4 0
p5 0
p6 0
p7 0
one 1
