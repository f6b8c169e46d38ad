"""Find a problem's reference value f_ref, by local solvers with exact derivatives.

`jets` differentiates a formula, `derivatives` applies the chain rule over a graph, and `descent`
minimises. No study runs any of this: it makes and checks the catalogue's column.

f_ref is the best result of L-BFGS-B and four Newton and Gauss-Newton methods. LSC2LS and SSI have
their lowest value at infinity, and their f_ref is above it by about 1e-10 of the whole descent.
"""
