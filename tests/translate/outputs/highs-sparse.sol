Model status
Optimal

# Primal solution values
Feasible
Objective -5.5
Objective_bound -5.5
MIP_rel_gap 0
# Columns -3 sparse
x1_1 1 2
x2 1 4
one 1 13
