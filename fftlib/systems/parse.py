"""Read a formula as a student would type it. The text is never run as code.

formula = term {(+|-) term}
term    = run {(*|/) run}
run     = {+|-} power {power}        side by side means times, and binds before * and /
power   = primary [^ {+|-} power]
primary = number | parameter | s | e | pi | function bracket | √ primary | bracket
"""

import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, NoReturn

from .._checks import warn
from .algebra import Product, S, single, total
from .functions import FUNCTIONS, apply, power

MAX_LENGTH = 5000
MAX_DEPTH = 40
QUOTED = 40, 30  # characters before and after a fault, which together fit on a line

_NAMES = {
    "s": single(S),
    "S": single(S),
    "e": Product(math.e),
    "pi": Product(math.pi),
    "π": Product(math.pi),
}
_CALLS = {name: name for name in FUNCTIONS} | {"ln": "log", "arctan": "atan"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_SAME = str.maketrans("−–‐·⋅×∗÷", "---****/")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_LOWERED = str.maketrans(_RAISED, "0123456789-")
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_WORD = rf"[^\W\d_{_RAISED}][^\W{_RAISED}]*"
_SYMBOL = r"(?:[^\W\d_]|tau|theta|zeta|omega)(?:_?[0-9]+|_[a-z]|(?<=[TK])[idp])?"  # T, T1, Ti, tau


class FormulaError(ValueError):
    """A formula cannot be read. `reason` says why, and `position` is the index of the fault."""

    def __init__(self, reason: str, text: str, position: int) -> None:
        super().__init__(reason, text, position)
        self.reason, self.text, self.position = reason, text, position

    def __str__(self) -> str:
        start = max(0, self.position - QUOTED[0])
        shown = re.sub(r"\s", " ", self.text[start : self.position + QUOTED[1]])
        pointer = " " * (self.position - start) + "^"
        return f"{self.reason}. At character {self.position + 1}:\n  {shown}\n  {pointer}"


class _Token(NamedTuple):
    kind: str
    text: str
    place: int


def parse(text: str, parameters: Mapping[str, Product]) -> Product:
    """The standard form of a formula, or a FormulaError that points at the fault."""
    parser = _Parser(text, parameters)
    form = parser.formula()
    if parser.next.kind != "end":
        parser.fail(f"'{parser.next.text}' closes no bracket")
    if parser.doubt:
        warn(parser.doubt, UserWarning)
    return form


def free_names(text: str) -> tuple[str, ...]:
    """The parameters that a formula needs, in the order of their first appearance.

    A word is one name, except as in ``Ke^(-Ls)/(Ts+1)``, where a symbol runs on into a function,
    an exponential or s. A word that multiplies s anywhere, as in ``Ts*s``, is always whole.

    >>> from fftlib.systems.parse import free_names
    >>> free_names("Kp*exp(-theta*s)/(tau*s+1)"), free_names("Ke^(-Ls)/(Ts+1)")
    (('Kp', 'theta', 'tau'), ('K', 'L', 'T'))
    """
    plain = _plain(text)
    words = [m for m in re.finditer(f"{_NUMBER}|({_WORD})", plain) if m[1]]
    names = [_name_in(word, plain) for word in words]
    return tuple(dict.fromkeys(filter(None, names)))


def _name_in(word: re.Match[str], text: str) -> str:
    """The parameter that this word of the text is or begins with, or "" if there is none."""
    whole, after = word[0], text[word.end() :]
    ending = ""
    if after[:1] in _CLOSERS:
        ending = max((name for name in _CALLS if whole.endswith(name)), key=len, default="")
    elif re.match(r"(\^|\*\*)\s*[({\[]?\s*-", after) and whole.endswith("e"):
        ending = "e"
    stem = whole.removesuffix(ending)
    if stem in _NAMES or stem in _CALLS or stem in ("", "pis"):
        return ""
    if after[:1] == "(" and re.fullmatch("[a-z]{3,}[0-9]*", whole) and not ending:
        reason = f"Unknown function '{whole}'. If it is a parameter, put * after it"
        raise FormulaError(reason, text, word.start())
    if re.fullmatch(f"{_SYMBOL}s", stem) and not re.search(rf"{stem}[\s*]+s\b", text):
        if re.search(r"\w\*s\b", text):  # products are written out elsewhere
            warn(f"'{stem}' is read as {stem[:-1]}*s. If it is one name, rename it.", UserWarning)
        return "" if stem[:-1] in _NAMES else stem[:-1]
    return stem


def _plain(text: str) -> str:
    """The text with one spelling for each sign, character for character."""
    if len(text) > MAX_LENGTH:
        raise ValueError(
            f"The formula has {len(text)} characters, past the limit of {MAX_LENGTH}. "
            "Build the system from parts."
        )
    return text.translate(_SAME)


@lru_cache(maxsize=64)  # a fit reads one formula with many values
def _tokens(text: str, parameters: tuple[str, ...]) -> tuple[_Token, ...]:
    """Split the text. Names may run together, so each word is the longest name that fits."""
    words = sorted([*_NAMES, *_CALLS, *parameters], key=len, reverse=True)
    pattern = re.compile(
        rf"(?P<number>{_NUMBER})|(?P<raised>⁻?[{_RAISED[:-1]}]+)"
        rf"|(?P<word>{'|'.join(map(re.escape, words))})|(?P<sign>\*\*|[-+*/^√()\[\]{{}}])"
    )
    plain, tokens, place = _plain(text), [], 0
    while place < len(plain):
        if plain[place].isspace():
            place += 1
        elif match := pattern.match(plain, place):
            tokens.append(_Token(str(match.lastgroup), match[0].replace("**", "^"), place))
            place = match.end()
        else:
            raise _unknown(text, place)
    for whole in re.finditer(rf"({_WORD}s)\s*\*\s*s\b", plain):  # Ts*s is not T·s·s
        if whole[1][:-1] in parameters and whole[1] not in parameters:
            raise _unknown(text, whole.start())
    _check_parameters(parameters, {token.text for token in tokens})
    return (*tokens, _Token("end", "", len(text)))


def _unknown(text: str, place: int) -> FormulaError:
    for word in re.finditer(_WORD, text):
        if word.start() <= place < word.end():
            reason = (
                f"Unknown name '{word[0]}'. Put in a number, give it a value as in "
                f"tf(text, {word[0]}=1), or use one of {', '.join(['s', 'e', 'pi', *FUNCTIONS])}"
            )
            return FormulaError(reason, text, word.start())
    hint = ". Write decimals with a point" if text[place] == "," else ""
    return FormulaError(f"{text[place]!r} has no meaning in a formula{hint}", text, place)


def _check_parameters(parameters: tuple[str, ...], used: set[str]) -> None:
    for name in parameters:
        if name in _CALLS or name in _NAMES.keys() - {"S"} or not re.fullmatch(_WORD, name):
            raise ValueError(f"'{name}' cannot name a parameter. Use another name, such as K.")
        if name not in used:
            raise ValueError(f"The formula has no '{name}'. Check its spelling, or leave it out.")


class _Parser:
    """Recursive descent: a method for each rule of the grammar, which returns its form."""

    def __init__(self, text: str, parameters: Mapping[str, Product]) -> None:
        self.text, self.depth, self.doubt = text, 0, ""
        self.names = {**_NAMES, **parameters}
        self.tokens = list(reversed(_tokens(text, tuple(parameters))))

    @property
    def next(self) -> _Token:
        return self.tokens[-1]

    def formula(self) -> Product:
        place, terms = self.next.place, [self.term()]
        while self.next.text in ("+", "-"):
            terms.append(self.term())  # the run takes the sign
        return self.compute(place, total, terms)

    def term(self) -> Product:
        form = self.run(divisor=False)
        while self.next.text in ("*", "/"):
            sign = self.tokens.pop()
            operation = Product.__mul__ if sign.text == "*" else Product.__truediv__
            form = self.compute(sign.place, operation, form, self.run(divisor=sign.text == "/"))
        return form

    def run(self, divisor: bool) -> Product:
        start = self.next.place
        form, several = self.signed(), False
        while self.starts_factor():
            if self.next.kind == "number":
                self.fail("An operator is missing before this number. Put in * or ^")
            form, several = self.compute(self.next.place, Product.__mul__, form, self.power()), True
        if divisor and several:
            self.doubt = (
                f"All of '{self.text[start : self.next.place].strip()}' is read as the "
                "denominator. Put brackets round it to say so, or a * to end it sooner."
            )
        return form

    def signed(self) -> Product:
        negative = False
        while self.next.text in ("+", "-"):
            negative ^= self.tokens.pop().text == "-"
        return -self.power() if negative else self.power()

    def power(self) -> Product:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            self.fail(f"The formula is nested past the limit of {MAX_DEPTH}. Build it from parts")
        is_e, form = self.next.text == "e", self.primary()
        place = self.next.place
        if self.next.kind == "raised":
            exponent = self.compute(place, _number, self.tokens.pop().text.translate(_LOWERED))
            form = self.compute(place, power, form, exponent)
        elif self.next.text == "^":
            self.tokens.pop()
            first = next(token for token in reversed(self.tokens) if token.text not in ("+", "-"))
            exponent = self.signed()
            runs_on = self.starts_factor() or self.next.text == "*" and not exponent.powers
            if is_e and first.text not in _CLOSERS and runs_on:
                self.fail("Where does the exponent end? Put it in brackets, as in e^(-2s)")
            form = self.compute(place, power, form, exponent)
        elif is_e:
            self.doubt = "An e with no ^ after it is read as 2.718. For a delay, write e^(-2s)."
        self.depth -= 1
        return form

    def primary(self) -> Product:
        if self.next.text in _CLOSERS:
            return self.bracket()
        if not self.starts_factor():
            found = f"'{self.next.text}'" if self.next.text else "the end"
            self.fail(f"Expected a number, s, a function or a bracket, but found {found}")
        token = self.tokens.pop()
        if token.kind == "number":
            return self.compute(token.place, _number, token.text)
        if token.text in self.names:
            return self.names[token.text]
        if token.text == "√":
            is_number = self.next.kind == "number"
            argument = self.bracket() if self.next.text in _CLOSERS else self.power()
            if is_number and self.next.text in ("s", "S"):
                self.fail("Where does the root end? Write √(2s) or √2*s")
            return self.compute(token.place, apply, "sqrt", argument)
        if self.next.text not in _CLOSERS:
            self.fail(f"{token.text} needs its argument in brackets, as in {token.text}(s)")
        return self.compute(token.place, apply, _CALLS[token.text], self.bracket())

    def bracket(self) -> Product:
        opener = self.tokens.pop()
        form = self.formula()
        if self.next.text != _CLOSERS[opener.text]:
            self.fail(f"This bracket is not closed. Add '{_CLOSERS[opener.text]}'", opener.place)
        self.tokens.pop()
        return form

    def starts_factor(self) -> bool:
        return self.next.kind in ("number", "word") or self.next.text in ("√", *_CLOSERS)

    def compute(self, place: int, operation: Callable[..., Product], *operands: Any) -> Product:
        try:
            return operation(*operands)
        except ValueError as error:
            self.fail(str(error).rstrip("."), place)

    def fail(self, message: str, place: int | None = None) -> NoReturn:
        raise FormulaError(
            message, self.text, self.next.place if place is None else place
        ) from None


def _number(text: str) -> Product:
    if float(text) == 0 and float(re.split("[eE]", text)[0]) != 0:
        raise ValueError("This number is below 1e-308. Rescale it")
    return Product(float(text))
