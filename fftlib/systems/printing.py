"""A standard form as text that `tf` reads back, and as LaTeX."""

import math
from fractions import Fraction

from .algebra import Atom, Call, Exp, Product, Sum, multiply_out

MOST_RESCALED = 8  # the highest power of a sum that is scaled back: more could overflow the gain


def text(form: Product) -> str:
    """Every digit of every coefficient, in the syntax of `tf`."""
    return _Printer(latex=False).product(form)


def latex(form: Product) -> str:
    """Four digits of each coefficient."""
    return _Printer(latex=True).product(form)


def _unit(atom: Atom, p: Fraction) -> float:
    """What to scale a sum by, so that 10s + 1 does not come back as s + 0.1."""
    return atom.unit if isinstance(atom, Sum) and abs(p) <= MOST_RESCALED else 1.0


class _Printer:
    def __init__(self, latex: bool) -> None:
        self.latex = latex

    def product(self, form: Product) -> str:
        plain = {a: p for a, p in form.powers.items() if not isinstance(a, Exp)}
        order = sorted(plain, key=lambda atom: (isinstance(atom, Call), isinstance(atom, Sum)))
        above = [(atom, plain[atom]) for atom in order if plain[atom] > 0]
        below = [(atom, -plain[atom]) for atom in order if plain[atom] < 0]
        exponents = [
            Product(float(p), a.base.powers) for a, p in form.powers.items() if isinstance(a, Exp)
        ]
        top = [self.power(*factor) for factor in above]
        if exponents:
            exponent = self.sum(exponents)
            top.append(f"e^{{{exponent}}}" if self.latex else f"exp({exponent})")
        gain = self.number(
            abs(form.gain) / math.prod(_unit(a, p) ** float(p) for a, p in plain.items())
        )
        if gain != "1" or not top:
            top.insert(0, gain)
        bottom = [self.power(*factor) for factor in below]
        sign = "-" if form.gain < 0 else ""
        if not self.latex:
            divisor = f"/({'*'.join(bottom)})" if bottom[1:] else "".join(f"/{b}" for b in bottom)
            return sign + "*".join(top) + divisor
        if not bottom:
            return sign + r"\,".join(top)
        return rf"{sign}\frac{{{self.line(top, above)}}}{{{self.line(bottom, below)}}}"

    def line(self, printed: list[str], factors: list[tuple[Atom, Fraction]]) -> str:
        """One side of a fraction bar, where a lone sum needs no brackets."""
        if len(printed) == len(factors) == 1 and factors[0][1] == 1:
            return self.bare(*factors[0])
        return r"\,".join(printed)

    def power(self, atom: Atom, p: Fraction) -> str:
        base = self.bare(atom, p)
        if p == Fraction(1, 2):
            return rf"\sqrt{{{base}}}" if self.latex else f"sqrt({base})"
        base = self.bracket(base) if isinstance(atom, Sum) else base
        if p == 1:
            return base
        exponent = self.number(float(p))
        return f"{base}^{{{exponent}}}" if self.latex else f"{base}^{exponent}"

    def bare(self, atom: Atom, p: Fraction) -> str:
        if isinstance(atom, Sum):
            return self.sum([Product(_unit(atom, p)) * term for term in atom.terms])
        if isinstance(atom, Call):
            name = "\\" + atom.name.replace("atan", "arctan") if self.latex else atom.name
            terms = multiply_out(atom.argument) if len(atom.argument.powers) == 1 else []
            return name + self.bracket(self.sum(terms or [atom.argument]))
        return "s"

    def sum(self, terms: list[Product]) -> str:
        return " + ".join(self.product(term) for term in terms).replace("+ -", "- ")

    def bracket(self, inside: str) -> str:
        return rf"\left({inside}\right)" if self.latex else f"({inside})"

    def number(self, x: float) -> str:
        if not self.latex:
            return f"{x:.15g}"
        digits, _, exponent = f"{float(f'{x:.4g}'):g}".partition("e")
        if not exponent:
            return digits
        return ("" if digits == "1" else rf"{digits}\times ") + f"10^{{{int(exponent)}}}"
