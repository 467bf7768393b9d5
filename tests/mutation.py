"""Seeded damage to a file's bytes."""

import random

import pytest

from tests.outside import slow

some_then_all = pytest.mark.parametrize("share", [0.2, *slow(1)])
"""The share of its mutations that a test tries, in each tier."""

_AWKWARD = [b"\0\0\0\0", b"\xff\xff\xff\xff", b"\x7f\xff\xff\xff", b"\0\0\0\1", b"\1", b"\0"]
_WORDS = [b"nan", b"1e999", b"-", b"\n", b" ", b",", b"#", b'"', b"<", b"99999999999", b"0"]


def mutations(data, count, seed=0, places=None):
    """`count` copies, each cut, overwritten or spliced once or twice, near `places` if given."""
    chance = random.Random(seed)
    for _ in range(count):
        copy = bytearray(data)
        for _ in range(chance.randint(1, 2)):
            at = (
                chance.choice(places) + chance.randrange(64)
                if places
                else chance.randrange(len(data))
            )
            action = chance.random()
            if action < 0.05:
                del copy[at:]
            elif action < 0.15:
                del copy[at : at + chance.randint(1, 30)]
            elif action < 0.3:
                copy[at:at] = chance.choice(_WORDS)
            else:
                patch = chance.choice(
                    [chance.randbytes(1), *map(chance.choice, (_AWKWARD, _WORDS))]
                )
                copy[at : at + len(patch)] = patch
        yield bytes(copy)
