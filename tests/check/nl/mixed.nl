g3 1 1 0	# problem mixed
 10 4 1 1 1 	# vars, constraints, objectives, ranges, eqns
 2 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 4 3 3 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 1 1 0 1 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 13 9 	# nonzeros in Jacobian, obj. gradient
 6 11	# max name lengths: constraints, variables
 1 0 0 0 1	# common exprs: b,c,o,c1,o1
S4 1 scaling_factor
9 2
V10 0 0	#nl(e)
o44	#exp
o2	#*
v0	#x[1]
v1	#x[2]
C0	#c
o0	#+
v10	#nl(e)
o5	#^
v3	#n
n2
C1	#f
o35	# if
o23	# le
n1
v0	#x[1]
v1	#x[2]
o15	# abs
v2	#x[3]
C2	#d[a]
n0
C3	#d[b c]
n0
V11 1 5	#e
2 3
v10	#nl(e)
O0 1	#o
o0	#+
o16	#-
o5	#^
v11	#e
n2
n7
x4	# initial guess
0 1	#x[1]
1 1	#x[2]
2 1	#x[3]
3 2	#n
r	#4 ranges (rhs's)
0 1 40	#c
4 1	#f
2 3	#d[a]
2 3	#d[b c]
b	#10 bounds (on variables)
0 0 4	#x[1]
0 0 4	#x[2]
0 0 4	#x[3]
0 1 3	#n
2 0	#flow[a,1]
2 0	#flow[a,2]
2 0	#flow[b c,1]
2 0	#flow[b c,2]
0 0 1	#b
0 0 5	#k
k9	#intermediate Jacobian column lengths
2
4
6
7
8
9
10
11
11
J0 4	#c
0 0
1 0
2 3
3 0
J1 3	#f
0 0
1 0
2 0
J2 3	#d[a]
4 1
5 2
9 1
J3 3	#d[b c]
6 1
7 2
9 1
G0 9	#o
0 0
1 0
2 0
4 -1
5 -1
6 -1
7 -1
8 2
9 1
