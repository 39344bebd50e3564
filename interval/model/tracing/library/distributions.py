"""The common families of scipy.stats, as formulas. They are known by name, so SciPy need not be imported."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import inf, prod
from typing import Any

from interval.model.tracing.arrays import entrywise, total
from interval.model.tracing.branching.explorer import explorer
from interval.model.tracing.library.arrays import exposed
from interval.model.tracing.recording import refusal
from interval.model.tracing.term import Term, apply, node_of, where
from interval.model.tracing.ufuncs import PI, RULES

exp, log, atan, ndtr, gammaln = (partial(apply, name) for name in ("exp", "log", "atan", "ndtr", "gammaln"))
METHODS = ("pdf", "logpdf", "pmf", "logpmf", "cdf", "logcdf", "sf", "logsf")


@dataclass(frozen=True, slots=True)
class Family:
    """Each formula takes the standardized variable and the shapes, and holds on the support.

    `density` gives (a, (b1, e1), (b2, e2), ...) for exp(a) b1^e1 b2^e2 ..., since a base may be zero.
    """

    shapes: tuple[str, ...]
    density: Callable[..., tuple[Any, ...]]
    cdf: Callable[..., Any] | None = None
    sf: Callable[..., Any] | None = None
    support: tuple[float, float] = (-inf, inf)
    is_open: bool = False  # its lower end is no part of the support
    is_discrete: bool = False
    valid: Callable[..., list[Any]] = lambda *shapes: [shape > 0 for shape in shapes]


def _log_choose(n: Any, k: Any) -> Any:
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)


def _normal(z: Any) -> Any:
    return -(z**2) / 2 - log(2 * PI) / 2


_POSITIVE = (0, inf)
FAMILIES = {
    "norm": Family((), lambda z: (_normal(z),), ndtr, lambda z: ndtr(-z)),
    "halfnorm": Family((), lambda z: (_normal(z) + log(2),), sf=lambda z: 2 * ndtr(-z), support=_POSITIVE),
    "lognorm": Family(
        ("s",),
        lambda z, s: (_normal(log(z) / s) - log(s) - log(z),),
        lambda z, s: ndtr(log(z) / s),
        lambda z, s: ndtr(-log(z) / s),
        _POSITIVE,
        is_open=True,
    ),
    "expon": Family((), lambda z: (-z,), sf=lambda z: exp(-z), support=_POSITIVE),
    "weibull_min": Family(
        ("c",), lambda z, c: (log(c) - z**c, (z, c - 1)), sf=lambda z, c: exp(-(z**c)), support=_POSITIVE
    ),
    "rayleigh": Family((), lambda z: (-(z**2) / 2, (z, 1)), sf=lambda z: exp(-(z**2) / 2), support=_POSITIVE),
    "gamma": Family(("a",), lambda z, a: (-z - gammaln(a), (z, a - 1)), support=_POSITIVE),
    "chi2": Family(
        ("df",), lambda z, n: (-z / 2 - gammaln(n / 2) - n / 2 * log(2), (z, n / 2 - 1)), support=_POSITIVE
    ),
    "beta": Family(
        ("a", "b"),
        lambda z, a, b: (gammaln(a + b) - gammaln(a) - gammaln(b), (z, a - 1), (1 - z, b - 1)),
        support=(0, 1),
    ),
    "t": Family(
        ("df",),
        lambda z, n: (gammaln((n + 1) / 2) - gammaln(n / 2) - log(n * PI) / 2, (1 + z**2 / n, -(n + 1) / 2)),
    ),
    "cauchy": Family((), lambda z: (-log(PI * (1 + z**2)),), lambda z: 0.5 + atan(z) / PI),
    "laplace": Family((), lambda z: (-abs(z) - log(2),), lambda z: where(z > 0, 1 - exp(-z) / 2, exp(z) / 2)),
    "logistic": Family(
        (), lambda z: (-2 * log(2 * apply("cosh", z / 2)),), RULES["expit"], lambda z: RULES["expit"](-z)
    ),
    "gumbel_r": Family((), lambda z: (-z - exp(-z),), lambda z: exp(-exp(-z))),
    "gumbel_l": Family((), lambda z: (z - exp(z),), sf=lambda z: exp(-exp(z))),
    "pareto": Family(("b",), lambda z, b: (log(b), (z, -b - 1)), sf=lambda z, b: z**-b, support=(1, inf)),
    "uniform": Family((), lambda z: (0,), lambda z: z, support=(0, 1)),
    "poisson": Family(
        ("mu",),
        lambda k, mu: (-mu - gammaln(k + 1), (mu, k)),
        None,
        None,
        _POSITIVE,
        False,
        True,
        lambda mu: [mu >= 0],
    ),
    "bernoulli": Family(
        ("p",),
        lambda k, p: (0, (p, k), (1 - p, 1 - k)),
        None,
        None,
        (0, 1),
        False,
        True,
        lambda p: [p >= 0, p <= 1],
    ),
    "binom": Family(
        ("n", "p"),
        lambda k, n, p: (_log_choose(n, k), (p, k), (1 - p, n - k)),
        support=_POSITIVE,
        is_discrete=True,
        valid=lambda n, p: [n >= 0, n == apply("floor", n), p >= 0, p <= 1],
    ),
    "geom": Family(
        ("p",),
        lambda k, p: (log(p), (1 - p, k - 1)),
        None,
        None,
        (1, inf),
        False,
        True,
        lambda p: [p > 0, p <= 1],
    ),
    "nbinom": Family(
        ("n", "p"),
        lambda k, n, p: (_log_choose(k + n - 1, k), (p, n), (1 - p, k)),
        support=_POSITIVE,
        is_discrete=True,
        valid=lambda n, p: [n > 0, p > 0, p <= 1],
    ),
}


class Frozen:
    """A family with its parameters, as in `norm(mean, deviation)`."""

    def __init__(self, name: str, *args: Any, **options: Any) -> None:
        self._name, self._args, self._options = name, args, options

    def __getattr__(self, method: str) -> Any:
        if method.startswith("_"):
            raise AttributeError(method)
        return lambda x: evaluate(self._name, method, x, *self._args, **self._options)


def evaluate(name: str, method: str, x: Any, *args: Any, **options: Any) -> Any:
    if name not in FAMILIES or method not in METHODS:
        raise refusal(f"`{name}.{method}` has no formula here. docs/models.md lists those that have.")
    family = FAMILIES[name]
    names = (*family.shapes, "loc", "scale")
    given = {"loc": 0, "scale": 1} | dict(zip(names, args, strict=False)) | options
    return entrywise(partial(_value, name, method), *map(exposed, (x, *(given[each] for each in names))))


def _value(name: str, method: str, x: Any, *parameters: Any) -> Any:
    family, known = FAMILIES[name], _known
    x, *shapes, loc, scale = (Term(node_of(each)) for each in (x, *parameters))
    z = x if _is(loc, 0) else x - loc
    z = z if _is(scale, 1) else z / scale
    lower, upper = family.support
    below = lower > -inf and known(z <= lower if family.is_open else z < lower)
    above = known(z > shapes[0]) if name == "binom" else upper < inf and known(z > upper)
    if method.removeprefix("log") in ("pdf", "pmf"):
        between = family.is_discrete and known(z != apply("floor", z))
        nothing = log(0) if method.startswith("log") else 0
        value = _density(family, method.startswith("log"), z, shapes, scale)
        value = where(below, nothing, where(above, nothing, where(between, nothing, value)))
    else:
        is_cdf = method.endswith("cdf")
        value = where(below, 1 - is_cdf, where(above, 0 + is_cdf, _probability(name, is_cdf, z, shapes)))
        if method.startswith("log"):
            node = node_of(value)
            value = Term(node.args[0]) if node.op == "exp" else log(value)
    for condition in (scale > 0, *family.valid(*shapes)):
        value = where(known(condition), value, apply("sqrt", -1))  # SciPy gives NaN
    return Term(node_of(value))


def _density(family: Family, wants_log: bool, z: Term, shapes: list[Term], scale: Term) -> Any:
    first, *powers = family.density(z, *shapes)
    logs = [first] if _is(scale, 1) else [first, -log(scale)]
    logs += [exponent * log(base) for base, exponent in powers if _is_positive(base)]
    powers = [(base, exponent) for base, exponent in powers if not _is_positive(base)]
    if wants_log:
        return total(logs + [_unless_zero(exponent, 0, exponent * log(base)) for base, exponent in powers])
    return prod(
        (_unless_zero(exponent, 1, base**exponent) for base, exponent in powers), start=exp(total(logs))
    )


def _probability(name: str, is_cdf: bool, z: Term, shapes: list[Term]) -> Any:
    family = FAMILIES[name]
    wanted, opposite = (family.cdf, family.sf) if is_cdf else (family.sf, family.cdf)
    if wanted or opposite:
        return wanted(z, *shapes) if wanted else 1 - opposite(z, *shapes)  # type: ignore[misc]
    if not (family.is_discrete and z.node.op == "constant"):
        raise refusal(f"the distribution function of `{name}` has no formula here.")
    counts = range(int(family.support[0]), int(z.node.value.lo) + 1)
    cdf = total([_value(name, "pmf", k, *shapes, 0, 1) for k in counts])
    return cdf if is_cdf else 1 - cdf


def _unless_zero(exponent: Any, neutral: int, value: Any) -> Any:
    return where(_known(exponent == 0), neutral, value)


def _known(test: Any) -> Any:
    return explorer().condition(test, checks_domain=True)


def _is_positive(term: Term) -> bool:
    return explorer().ranges.of(term.node).lo > 0


def _is(term: Term, number: int) -> bool:
    return bool(term.node.op == "constant" and term.node.value.lo == term.node.value.hi == number)
