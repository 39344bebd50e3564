"""Whatever is done to a file, it gives a model or a message that names the file."""

import random
import re

import pytest

from hybrid.inputs.load import build_model
from interval.model.errors import ModelError
from tests.support import minibex, nl

SAMPLES = {
    "text.bch": minibex.EXAMPLE.encode(),
    "rarer.bch": minibex.RARER_FORMS.encode(),
    "text.nl": nl.EXAMPLE.encode(),
    "binary.nl": nl.as_binary(nl.EXAMPLE),
}
STRANGERS = [
    *b"0 -1 2 1e308 1e999 1e-999 99999999999999999999 0.5 oo nan inf pi [0,oo] ( ) ' ^ / , ; end".split(),
    *(b"\n", b"\0", b"\xff\xfe", b"\x7f\xff\xff\xff"),
    *(b"o%d\n" % code for code in (0, 2, 3, 5, 11, 21, 22, 34, 35, 54, 59, 64, 70)),
]


def damaged(data, rng):
    pieces = re.findall(rb"[0-9.]+|[A-Za-z]+|.", data, re.DOTALL)
    for _ in range(rng.choice((1, 1, 2, 4))):
        at = rng.randrange(len(pieces))
        new = rng.choice(([], [rng.choice(pieces)], [rng.choice(STRANGERS)], [rng.randbytes(1)]))
        pieces[at : at + rng.choice((0, 1, 1, 3))] = new
    return b"".join(pieces)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gives_a_model_or_a_clear_error(tmp_path, name):
    rng, path, messages = random.Random(name), tmp_path / name, []
    for _ in range(400):
        path.write_bytes(damaged(SAMPLES[name], rng))
        try:
            build_model(path)
        except ModelError as error:
            messages.append(str(error))
    assert 200 < len(messages) < 400
    assert all(message.startswith(str(path)) for message in messages)
