Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0            1           -0               Integer     x0
        1                   0            1           -0               Integer     x1_0
        2                   0            1            1               Integer     x1_1
        3                   0            1           -0               Integer     x1_2
        4                   0            1            1               Integer     x2
        5                   0            1           -0               Integer     p0
        6                   0            1           -0               Integer     p1
        7                   0            1            0               Integer     p2
        8                   0            1           -0               Integer     p3
        9                   0            1           -0               Integer     p4
       10                   0            1           -0               Integer     p5
       11                   0            1           -0               Integer     p6
       12                   0            1           -0               Integer     p7
       13                   1            1            1               Integer     one
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                   1            1            1               r0
        1                   0          inf            0               r1
        2                   0          inf            0               r2
        3                  -1          inf           -1               r3
        4                  -1          inf            0               r4
        5                   0          inf            1               r5
        6                  -1          inf           -1               r6
        7                   0          inf            0               r7
        8                   0          inf            1               r8
        9                  -1          inf           -1               r9

Model status: Optimal

Objective value: -5.5
Objective bound: -5.5
MIP rel gap: 0%
