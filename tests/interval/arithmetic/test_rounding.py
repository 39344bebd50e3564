"""The core neither depends on the caller's floating-point environment nor changes it, and tests its own."""

import ctypes
import ctypes.util
import platform
import shutil
import subprocess
from contextlib import contextmanager

import pytest

from interval import Interval, _core
from tests.support.command import python_process

MODES = {"x86_64": 1 << 10, "aarch64": 1 << 22, "arm64": 1 << 22}  # the unit of FE_UPWARD and its siblings
pytestmark = pytest.mark.skipif(platform.machine() not in MODES, reason="unknown rounding constants")

ROUND_UPWARD, FLUSH_TO_ZERO, DENORMALS_ARE_ZERO = 0x4000, 0x8000, 0x40  # bits of the register MXCSR
sets_mxcsr = pytest.mark.skipif(
    (platform.machine(), platform.system()) != ("x86_64", "Linux"), reason="sets MXCSR"
)


@pytest.fixture(scope="module")
def libm():
    return ctypes.CDLL(ctypes.util.find_library("m"))


@contextmanager
def restoring(libm):
    saved = ctypes.create_string_buffer(64)
    libm.fegetenv(saved)
    try:
        yield saved.raw
    finally:
        libm.fesetenv(saved)


def results():
    x, y = Interval(0.1, 0.7), Interval(10**30 + 1)
    return [
        *(x + y, x - y, x * y, x / y, x**3, x**0.3, x | y, _core.estimate("exp", 0.1)),
        *(_core.image(name, x) for name in ["sqrt", "exp", "log", "sin", "atan"]),
        *(_core.preimage("sin", x, x), _core.derivative("log", x), _core.mul_preimage(x, y, x)),
    ]


def sums(tiny=2.0**-60):
    """These differ in each rounding mode."""
    return 1 + tiny, 1 - tiny, -1 - tiny


@pytest.mark.parametrize("mode", range(4))
def test_rounding_mode_is_ignored_and_left_as_found(libm, mode):
    expected = results()
    with restoring(libm):
        assert libm.fesetround(mode * MODES[platform.machine()]) == 0
        before, found, after = sums(), results(), sums()
    assert (before == sums()) == (mode == 0)
    assert (found, after) == (expected, before)


def set_control_bits(libm, environment, bits):
    control = int.from_bytes(environment[28:32], "little") | bits
    libm.fesetenv(environment[:28] + control.to_bytes(4, "little"))


@sets_mxcsr
def test_flush_to_zero_is_ignored_and_left_as_found(libm):
    """Loading a library that was built with -ffast-math can turn it on for the whole process."""
    small, least = Interval(1e-200), 5e-324
    with restoring(libm) as environment:
        set_control_bits(libm, environment, FLUSH_TO_ZERO | DENORMALS_ARE_ZERO)
        square = small * small
        ends = [(x.lo, x.hi) for x in (square, square | 0, square & small - small + square)]
        flushed = least + least
    assert ends == [(0, least)] * 3
    assert flushed == 0


@pytest.mark.parametrize("mode", range(4))
def test_the_self_test_passes_only_under_upward_rounding(libm, mode):
    with restoring(libm):
        libm.fesetround(mode * MODES[platform.machine()])
        if sums()[0] > 1:
            _core._check_arithmetic()
        else:
            with pytest.raises(ImportError, match=r"self-test.*not rounded outward.*Install it again"):
                _core._check_arithmetic()


@sets_mxcsr
@pytest.mark.parametrize("bit", [FLUSH_TO_ZERO, DENORMALS_ARE_ZERO])
def test_the_self_test_misses_no_subnormal_number(libm, bit):
    with restoring(libm) as environment:
        set_control_bits(libm, environment, ROUND_UPWARD | bit)
        with pytest.raises(ImportError, match=r"false: subnormal numbers are flushed to zero\."):
            _core._check_arithmetic()


@pytest.mark.skipif(
    platform.system() != "Linux" or not shutil.which("c++"), reason="builds a library to preload"
)
def test_the_core_refuses_to_load_where_the_rounding_mode_cannot_be_set(tmp_path, monkeypatch):
    source, library = tmp_path / "ignore.cpp", tmp_path / "ignore.so"
    source.write_text('extern "C" int fesetround(int) { return 0; }')
    subprocess.run(["c++", "-shared", "-fPIC", source, "-o", library], check=True)
    monkeypatch.setenv("LD_PRELOAD", str(library), prepend=" ")
    with python_process("-c", "import interval") as process:
        last_line = process.communicate()[1].splitlines()[-1]
    assert last_line.startswith("ImportError: interval._core fails its self-test")
    assert "a change of the rounding mode has no effect" in last_line
