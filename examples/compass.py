"""Compass search: step along each axis, and halve the step when no move helps."""


def solve(fun, x0, *, maxfev, seed, step=1.0):
    x, f = x0, fun(x0)
    while step > 1e-12:  # fun ends the run at the target or when the budget is spent
        before = f
        for i in range(len(x)):
            for move in (step, -step):
                trial = x.copy()
                trial[i] += move
                if (value := fun(trial)) < f:
                    x, f = trial, value
                    break
        if not f < before:
            step /= 2
    return x
