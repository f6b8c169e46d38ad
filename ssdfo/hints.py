"""What someone who gave an unknown option may have meant."""

import difflib

NEAR = 0.75  # of difflib's ratio: a slip of one or two letters, and no more

# The names of SciPy's methods, and of other optimizers, for what we have under another name.
SYNONYMS = {
    "maxfev": "maxfun max_nfev maxfevals maxeval max_evals ncall budget",
    "maxiter": "niter max_iter",
    "maxtime": "timeout max_time",
    "ftarget": "f_target target stopval",
    "tol": "ftol fatol xtol xatol xrtol ftol_rel rhoend final_tr_radius",
    "gtol": "pgtol",
    "memory": "maxcor m",
    "disp": "verbose iprint",
    "variant": "method algorithm",
    "x_scale": "scale rhobeg initial_tr_radius initial_simplex sigma0",
    "bounds": "lb ub lower upper",
    "workers": "n_jobs jobs processes",
    "callback": "return_all",
    "noise": "objfun_has_noise",
    "step": "eps epsilon finite_diff_rel_step diff_step",
    "rho": "c1",
    "sigma": "c2",
}
ADVICE = {
    "eps epsilon finite_diff_rel_step diff_step": (
        "SSDFO+ fits its difference steps itself; 'noise' and 'x_scale' can guide it."
    ),
    "options": "give each option as a keyword of its own.",
    "seed rng random_state": "the method is deterministic, and needs no seed.",
}


def hint(name: str, known: list[str], owners: list[str]) -> str:
    """The end of the sentence "unknown option NAME". `owners` are the variants that have it."""
    if owners:
        return f"; it belongs to variant {' and '.join(map(repr, owners))}."
    meant = [ours for ours, theirs in SYNONYMS.items() if name in theirs.split() and ours in known]
    advice = [words for names, words in ADVICE.items() if name in names.split()]
    if advice and not meant:
        return f"; {advice[0]}"
    meant = meant or difflib.get_close_matches(name.lower(), known, n=1, cutoff=NEAR)
    return f"; did you mean {meant[0]!r}?" if meant else "."
