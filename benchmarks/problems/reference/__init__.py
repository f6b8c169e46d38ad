"""Find a problem's reference value f_ref, by local solvers with exact derivatives.

`jets` differentiates a formula, `derivatives` applies the chain rule over a graph, and `descent`
minimises. No study runs any of this: it makes and checks the catalogue's column.
"""
