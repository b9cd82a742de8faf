g3 1 1 0	# problem switch
 3 2 1 0 1 	# vars, constraints, objectives, ranges, eqns
 0 1 1 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 0 2 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 3 2 	# nonzeros in Jacobian, obj. gradient
 0 0	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0
n0
C1
n0
O0 0
o0
o5
o0
v0
n-1
n2
o5
o0
v1
n-2
n2
x0
r
5 1 2
4 0
b
3
2 0
3
k2
1
1
J0 1
2 1
J1 2
0 -1
2 1
G0 2
0 0
1 0
