"""The command line of an AMPL solver: D. M. Gay, "Hooking Your Solver to AMPL"."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntFlag

from hybrid.cli.errors import BadInput
from hybrid.cli.settings import assignment, options

VARIABLE = "hybrid_options"
USAGE = f"""\
usage: hybrid [FLAG]... STUB [-AMPL] [KEY=VALUE]...

Solves STUB.nl. The options override those in ${VARIABLE}.

  -AMPL    write STUB.sol for AMPL or Pyomo
  -s       write STUB.sol, without -AMPL
  -o FILE  write the answer to FILE instead
  -e       do not echo the options
  -=       list the options
  -?       show this text
  -v       show the version
  --       end the flags"""


class Wanted(IntFlag):
    """The bits of `wantsol`."""

    FILE = 1
    VALUES = 2
    MULTIPLIERS = 4
    NO_MESSAGE = 8


@dataclass(frozen=True, slots=True)
class _Keyword:
    default: int
    most: int
    help: str


# The options that concern the exchange with AMPL. All others are those of `Settings`.
_KEYWORDS = {
    "wantsol": _Keyword(0, 15, "A sum of 1: write STUB.sol, 2: print the point, 8: print no message."),
    "objno": _Keyword(1, 1_000_000, "The objective to optimize; 0 for any feasible point."),
    "outlev": _Keyword(1, 9, "0 shows no progress."),
    "bestbound": _Keyword(1, 1, "Return the bounds in the suffixes bestbound, lower_bound and upper_bound."),
}
# Spaces end a word, except within quotes or brackets.
_WORD = re.compile(r"""(?:"[^"]*"|'[^']*'|\[[^\]]*\]|\([^)]*\)|\{[^}]*\}|[^\s=])+|=""")
_QUOTED = re.compile(r"""(["'])(.*)\1""", re.DOTALL)


@dataclass(slots=True)
class Invocation:
    """`flags` are those that take no value, and `assignments` the options for `Settings`, as KEY=VALUE."""

    stub: str | None = None
    output: str | None = None
    flags: set[str] = field(default_factory=set)
    keywords: dict[str, int] = field(default_factory=lambda: {k: v.default for k, v in _KEYWORDS.items()})
    assignments: list[str] = field(default_factory=list)

    @property
    def wanted(self) -> Wanted:
        writes = bool(self.flags & {"-AMPL", "-s"}) or self.output is not None
        return Wanted(self.keywords["wantsol"] | (Wanted.FILE if writes else 0))


def is_flag(word: str) -> bool:
    return word in ("-AMPL", "-s", "-e", "-=", "-?") or word.startswith("-o")


def read_invocation(arguments: Iterable[str], environment: Mapping[str, str]) -> Invocation:
    invocation, rest = Invocation(), iter(arguments)
    written: list[str] = []
    for word in rest:
        if word == "-AMPL":
            invocation.flags.add(word)
        elif invocation.stub is not None:
            written.append(word)
        elif "--" in invocation.flags or not word.startswith("-"):
            invocation.stub = word
        elif word.startswith("-o"):
            invocation.output = word[2:] or next(rest, None)
        elif is_flag(word) or word in ("-v", "--"):
            invocation.flags.add(word)
        else:
            raise BadInput(f"there is no flag {word}.\n{USAGE}")
    for key, value in _options(environment.get(VARIABLE, ""), written):
        if key == "version":
            invocation.flags.add(key)
        elif key in _KEYWORDS:
            invocation.keywords[key] = _keyword(key, value)
        else:
            invocation.assignments += _assignments(key, value)
    return invocation


def option_list(helps: Mapping[str, str]) -> str:
    """Every option with its values and its default, and with what `helps` says of it."""
    rows = {key: (option.values, option.default, helps.get(key, "")) for key, option in options().items()}
    rows |= {key: (f"0 to {each.most}", each.default, each.help) for key, each in _KEYWORDS.items()}
    width = max(map(len, rows))
    lines = [f"{'version':<{width}}  Takes no value. Print the version before solving."]
    for key, (values, default, help) in rows.items():
        shown = (
            "" if default is None else f"; default {int(default) if isinstance(default, bool) else default}"
        )
        sentence = help if default is None else help.partition("  [")[0]  # which may end in its default
        lines.append(f"{key:<{width}}  " + f"{sentence} ({values}{shown})".lstrip())
    return "\n".join(sorted(lines, key=lambda line: "." in line.split()[0]))


def _options(variable: str, written: list[str]) -> Iterator[tuple[str, str]]:
    # Pyomo repeats its command line in the variable, where the ends of some values cannot be told.
    if variable.replace('"', "") != " ".join(written).replace('"', ""):
        yield from _pairs(_WORD.findall(variable))
    yield from _pairs([part for word in written for part in word.partition("=") if part])


def _pairs(words: list[str]) -> Iterator[tuple[str, str]]:
    """AMPL lets a space stand for the `=`. A key that is followed by another option has no value."""
    at = 0
    while at < len(words):
        key = words[at].strip()
        at += 2 if words[at + 1 : at + 2] == ["="] else 1
        if key == "version":
            at += words[at - 1] == "=" and words[at + 1 : at + 2] != ["="]
            yield key, ""
        elif at >= len(words) or words[at + 1 : at + 2] == ["="]:
            raise BadInput(f"the option {key} has no value. Write KEY=VALUE. `hybrid -=` lists the options.")
        else:
            quoted = _QUOTED.fullmatch(words[at])
            yield key, quoted[2] if quoted and quoted[1] not in quoted[2] else words[at]
            at += 1


def _assignments(key: str, value: str) -> list[str]:
    """Pyomo prints a dictionary as lines `name: value`, and a list within one as lines `- item`."""
    before, *parts = re.split(r"^(\w+):\s", value, flags=re.MULTILINE)
    if before or not parts:
        return [f"{key}={value}"]
    entries = (text.strip().removeprefix("- ").replace("\n- ", ",") for text in parts[1::2])
    return [f"{key}.{name}={entry}" for name, entry in zip(parts[::2], entries, strict=True)]


def _keyword(key: str, text: str) -> int:
    value, most = assignment(f"{key}={text}")[key], _KEYWORDS[key].most
    if value not in range(most + 1):
        raise BadInput(f"{key} must be a whole number from 0 to {most}, not {text!r}.")
    return int(value)
