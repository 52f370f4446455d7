Model status
Optimal

# Primal solution values
Feasible
Objective -5.5
Objective_bound -5.5
MIP_rel_gap 0
# Columns 14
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
# Rows 10
r0 1
r1 0
r2 0
r3 -1
r4 0
r5 1
r6 -1
r7 0
r8 1
r9 -1

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
