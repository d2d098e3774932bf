"""Transfer functions as formulas, with exact delays and fractional powers.

`build` makes a `system` from text (`parse`), from coefficients, zeros and poles (`convert`), from
a `state_space` model, or by arithmetic on s and its `functions`. All of these end in one standard
form (`algebra`): a gain times powers of factors. The rest only read that form, and none knows of a
response in time. `printing` writes it. `values` evaluates it, by its `logarithm` past overflow, by
its series at the `origin` where a difference cancels, and by a limit at a `removable` point. Its
`expansion` at large s holds the jumps and the Dirac parts of its response, and its `delays` the
corners. `roots` solves a polynomial factor, and `scales` gives its slowest and fastest rates.
"""

from . import delays as delays  # released notebooks list its source, after `import fftlib` alone
