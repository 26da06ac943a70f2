"""Damages good input: mostly by swapping one value for an awkward one, so that it still parses."""

import re

_TOKEN = re.compile(rb'"(?:[^"\\\n]|\\.)*"|[-+]?[0-9][\w.]*|\w+|\[[^\[\]\n]*\]|\{[^{}\n]*\}')
_AWKWARD = [
    *b"0 1 -1 2 3 7 255 256 65535 65536 20001 2147483648 18446744073709551616".split(),
    *b"0.0 -0.0 0.5 1e-320 1e-9 1e9 1e308 1e999 NaN nan inf Infinity true false null".split(),
    *b'"" [] {} [[]] [null] [0] [1,2] [1,2,3] [1,2,3,4,5] [[1,2,3]] [{}] {"":0} [true,1,1]'.split(),
    *rb'"\ud800" "\u0000" "\u001b[2J" "\n" "\u202e" "nan" "1e999" "-1" "#" "+" "%" "a/b"'.split(),
    *(f'"{text}"'.encode() for text in (" ", "İß", "٣", "²", "<b>", "😀", "x" * 300, "9" * 5000)),
    b"9" * 400,
    b"9" * 5000,
    b"[" * 1200 + b"]" * 1200,
]
_EDGES = (0, 1, 2, 3, 4, 0x0A, 0x10, 0x40, 0x7F, 0x80, 0xFE, 0xFF)


def mutate(data, samples, chance):
    """`samples` lend their words and lines."""
    for _ in range(chance.choice((1, 1, 1, 2, 2, 3, 6))):
        other, at = chance.choice(samples), chance.randint(0, len(data))
        tokens, roll = list(_TOKEN.finditer(data)), chance.random()
        if tokens and roll < (0.1 if b"\0" in data else 0.7):
            old = chance.choice(tokens)
            new = chance.choice(chance.choice((_AWKWARD, _TOKEN.findall(other) or _AWKWARD)))
            data = data[: old.start()] + new + data[old.end() :]
        elif roll < 0.8:
            byte = chance.choice((chance.choice(_EDGES), chance.randrange(256)))
            data = data[:at] + bytes([byte]) + data[at + 1 :]
        elif roll < 0.9:
            lines = data.split(b"\n")
            place = chance.randrange(len(lines))
            lines[place : place + chance.randrange(2)] = [chance.choice(other.split(b"\n"))]
            data = b"\n".join(lines)
        else:
            kept = chance.choice((b"", data[at + chance.randint(1, 9) :], data[at // 2 :], other))
            data = data[:at] + kept
    return data
