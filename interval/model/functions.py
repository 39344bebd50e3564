"""The functions that the core knows, and their names in each front end."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Function:
    """One operation of the graph.

    Its `ufunc` is NumPy's, or else that of scipy.special. A partial function has a `harmless` pair
    (position, number): with that number as the operand at that position, it is defined and smooth whatever
    the other operand is.
    """

    name: str
    ufunc: str | None
    minibex: tuple[str, ...] = ()
    arity: int = 1
    harmless: tuple[int, float] | None = None

    @property
    def partial(self) -> bool:
        return self.harmless is not None


FUNCTIONS = {
    function.name: function
    for function in (
        Function("add", "add", arity=2),
        Function("sub", "subtract", arity=2),
        Function("neg", "negative"),
        Function("mul", "multiply", arity=2),
        Function("div", "divide", arity=2, harmless=(1, 1.0)),
        Function("pow", "power", ("pow",), arity=2, harmless=(0, 1.0)),
        Function("pown", None, harmless=(0, 1.0)),  # partial only for negative exponents
        Function("powr", None, harmless=(0, 1.0)),
        Function("sqrt", "sqrt", ("sqrt",), harmless=(0, 1.0)),
        Function("exp", "exp", ("exp",)),
        Function("log", "log", ("ln", "log"), harmless=(0, 1.0)),
        Function("sin", "sin", ("sin",)),
        Function("cos", "cos", ("cos",)),
        Function("tan", "tan", ("tan",), harmless=(0, 0.0)),
        Function("asin", "arcsin", ("asin",), harmless=(0, 0.0)),
        Function("acos", "arccos", ("acos",), harmless=(0, 0.0)),
        Function("atan", "arctan", ("atan",)),
        Function("atan2", "arctan2", ("atan2",), arity=2, harmless=(1, 1.0)),
        Function("sinh", "sinh", ("sinh",)),
        Function("cosh", "cosh", ("cosh",)),
        Function("tanh", "tanh", ("tanh",)),
        Function("asinh", "arcsinh", ("asinh",)),
        Function("acosh", "arccosh", ("acosh",), harmless=(0, 2.0)),
        Function("atanh", "arctanh", ("atanh",), harmless=(0, 0.0)),
        Function("erf", "erf"),
        Function("erfc", "erfc"),
        Function("ndtr", "ndtr"),
        Function("gamma", "gamma", harmless=(0, 1.0)),
        Function("gammaln", "gammaln", harmless=(0, 1.0)),
        Function("abs", "absolute", ("abs",)),
        Function("sign", "sign", ("sign",)),
        Function("floor", "floor", ("floor",)),
        Function("ceil", "ceil", ("ceil",)),
        Function("min", "minimum", ("min",), arity=2),
        Function("max", "maximum", ("max",), arity=2),
    )
}

PARTIAL = frozenset(name for name, function in FUNCTIONS.items() if function.partial)
