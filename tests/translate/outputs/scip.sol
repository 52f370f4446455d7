objective value:                                 -5.5
x1_1                                                1 	(obj:0)
x2                                                  1 	(obj:0)
one                                                 1 	(obj:-5.5)
