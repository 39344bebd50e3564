"""How to install the libraries that only some features need."""


def install_advice(extra: str) -> str:
    """The package is on no index, so pip can find an extra only by the path of the source."""
    return f'In the source folder of this package, run: pip install ".[{extra}]"'
