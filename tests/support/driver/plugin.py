"""A pytest plugin by which driver.cpp, built for another processor, answers in place of the core.

    python -m pytest -p tests.support.driver.plugin --driver "qemu-aarch64 ./driver" tests/interval/arithmetic

This machine's core still converts numbers, refuses bad arguments and deals with empty ones.
"""

import shlex
import struct
import subprocess
from functools import partial

from interval import Interval, _core

REQUEST, ANSWER = struct.Struct("24s24s6d"), struct.Struct("4d")
ZERO, EMPTY = Interval(0), Interval.empty()
RULES = ["image", "regularity", "derivative", "second_derivative", "preimage", "curvature", "estimate"]
OPERATORS = ["__add__", "__sub__", "__mul__", "__truediv__", "__and__", "__or__"]


def interval(lo, hi):
    return EMPTY if lo > hi else Interval(lo, hi)


class Driver:
    def __init__(self, command):
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.answers = 0

    def ask(self, like, rule, name, *operands):
        """The driver's answer, in the type of `like`."""
        ends = [end for x in operands for end in ((x.lo, x.hi) if isinstance(x, Interval) else (x, x))]
        self.process.stdin.write(REQUEST.pack(rule.encode(), name.encode(), *[*ends, 0, 0][:6]))
        numbers = ANSWER.unpack(self.process.stdout.read(ANSWER.size))
        self.answers += 1
        if isinstance(like, tuple):
            return interval(*numbers[:2]), interval(*numbers[2:])
        if isinstance(like, Interval):
            return interval(*numbers[:2])
        return numbers[0] if isinstance(like, float) else type(like)(int(numbers[0]))

    def rule(self, native, rule, name, *arguments):
        like = native(name, *arguments)
        if EMPTY in arguments:
            return like
        operands = [*arguments, ZERO][: 3 if rule == "preimage" else 2]
        if rule.endswith("derivative"):
            value = self.ask(ZERO, "image", name, *operands)
            if value.is_empty:
                return like
            operands.insert(2 if isinstance(like, tuple) else 1, value)
        found = self.ask(like, rule, name, *operands)
        return (EMPTY, EMPTY) if isinstance(found, tuple) and EMPTY in found else found

    def operation(self, native, rule):
        def operate(*arguments):
            like = native(*arguments)
            if like is NotImplemented or EMPTY in (operands := [Interval(x) for x in arguments]):
                return like
            return self.ask(like, rule, "", *operands)

        return operate

    def pytest_terminal_summary(self, terminalreporter):
        terminalreporter.write_line(f"The driver gave {self.answers} answers.")

    def pytest_unconfigure(self):
        self.process.communicate()


def pytest_addoption(parser):
    parser.addoption("--driver", required=True, help="the command that starts the driver")


def pytest_configure(config):
    driver = Driver(shlex.split(config.getoption("driver")))
    config.pluginmanager.register(driver)
    for rule in RULES:
        setattr(_core, rule, partial(driver.rule, getattr(_core, rule), rule))
    for owner, rules in [(_core, ["divide_extended", "mul_preimage"]), (Interval, OPERATORS)]:
        for rule in rules:
            setattr(owner, rule, driver.operation(getattr(owner, rule), rule))
