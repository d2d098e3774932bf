"""Transfer functions as formulas, with exact delays and fractional powers.

Text (`parse`), coefficients, zeros and poles (`convert`), a state-space model (`state_space`) or
arithmetic on s all end in one standard form (`algebra`): a gain times powers of factors, which are
not multiplied out until they are added. A `System` wraps that form. Everything else here reads it:
its values, its series, its roots and its delays. None of it knows of a response in time.

build        tf, feedback and pade
system       the public class and its operators
functions    exp, sqrt and the rest, for systems, for numbers and for the standard form
printing     the form as text and as LaTeX

values       its value at given s
removable    its limit where the formula is 0/0
logarithm    its logarithm, with the slope and the rounding error: past overflow, and for zeros
expansion    its power series, which at large s holds the jumps and the Dirac parts
origin       its series at s = 0 or ∞, in place of a difference that cancels there
roots        the roots of a polynomial factor, with their rounding errors
delays       its series of delayed terms, one for each corner of the response
scales       its slowest and fastest rates, and its dead time
"""

from . import delays as delays  # released notebooks list its source, after `import fftlib` alone
