"""This font is drawn for 8 rows of LEDs: seven for a capital, and one for tails.

A letter with an accent is put together from the two, so it serves most languages in Latin script.
"""

import unicodedata

ROWS = 8
_SMALL_TOP = 2  # the row at which small letters begin; accents go above it

# Each line has a character, the row that it begins at, and its rows from the top.
_DRAWN = """
A 0 .###. #...# #...# ##### #...# #...# #...#
B 0 ####. #...# #...# ####. #...# #...# ####.
C 0 .###. #...# #.... #.... #.... #...# .###.
D 0 ####. #...# #...# #...# #...# #...# ####.
E 0 #### #... #... ###. #... #... ####
F 0 #### #... #... ###. #... #... #...
G 0 .#### #.... #.... #..## #...# #...# .###.
H 0 #...# #...# #...# ##### #...# #...# #...#
I 0 ### .#. .#. .#. .#. .#. ###
J 0 ...# ...# ...# ...# ...# #..# .##.
K 0 #...# #..#. #.#.. ##... #.#.. #..#. #...#
L 0 #... #... #... #... #... #... ####
M 0 #...# ##.## #.#.# #.#.# #...# #...# #...#
N 0 #...# ##..# ##..# #.#.# #..## #..## #...#
O 0 .###. #...# #...# #...# #...# #...# .###.
P 0 ####. #...# #...# ####. #.... #.... #....
Q 0 .###. #...# #...# #...# #...# #.#.# .###. ...##
R 0 ####. #...# #...# ####. #..#. #...# #...#
S 0 .#### #.... #.... .###. ....# ....# ####.
T 0 ##### ..#.. ..#.. ..#.. ..#.. ..#.. ..#..
U 0 #...# #...# #...# #...# #...# #...# .###.
V 0 #...# #...# #...# #...# .#.#. .#.#. ..#..
W 0 #...# #...# #...# #.#.# #.#.# ##.## #...#
X 0 #...# #...# .#.#. ..#.. .#.#. #...# #...#
Y 0 #...# #...# .#.#. ..#.. ..#.. ..#.. ..#..
Z 0 ##### ....# ...#. ..#.. .#... #.... #####
a 2 .##. ...# .### #..# .###
b 0 #... #... ###. #..# #..# #..# ###.
c 2 .### #... #... #... .###
d 0 ...# ...# .### #..# #..# #..# .###
e 2 .##. #..# #### #... .###
f 0 ..## .#.. ###. .#.. .#.. .#.. .#..
g 2 .### #..# #..# .### ...# ###.
h 0 #... #... ###. #..# #..# #..# #..#
i 0 # . # # # # #
j 0 .# .. .# .# .# .# .# #.
k 0 #... #... #..# #.#. ##.. #.#. #..#
l 0 #. #. #. #. #. #. .#
m 2 ####. #.#.# #.#.# #.#.# #.#.#
n 2 ###. #..# #..# #..# #..#
o 2 .##. #..# #..# #..# .##.
p 2 ###. #..# #..# #..# ###. #...
q 2 .### #..# #..# #..# .### ...#
r 2 #.## ##.. #... #... #...
s 2 .### #... .##. ...# ###.
t 1 .#. ### .#. .#. .#. ..#
u 2 #..# #..# #..# #..# .###
v 2 #...# #...# .#.#. .#.#. ..#..
w 2 #...# #...# #.#.# #.#.# .#.#.
x 2 #...# .#.#. ..#.. .#.#. #...#
y 2 #..# #..# #..# .### ...# ###.
z 2 #### ...# .##. #... ####
0 0 .##. #..# #..# #..# #..# #..# .##.
1 0 .#. ##. .#. .#. .#. .#. ###
2 0 .##. #..# ...# ..#. .#.. #... ####
3 0 ###. ...# ...# .##. ...# ...# ###.
4 0 #..# #..# #..# #### ...# ...# ...#
5 0 #### #... ###. ...# ...# #..# .##.
6 0 .##. #... #... ###. #..# #..# .##.
7 0 #### ...# ...# ..#. .#.. .#.. .#..
8 0 .##. #..# #..# .##. #..# #..# .##.
9 0 .##. #..# #..# .### ...# ...# .##.
! 0 # # # # # . #
" 0 #.# #.#
# 1 .#.#. ##### .#.#. ##### .#.#.
$ 0 ..#.. .#### #.#.. .###. ..#.# ####. ..#..
% 0 ##..# ##..# ...#. ..#.. .#... #..## #..##
& 0 .##.. #..#. #..#. .##.. #.#.# #..#. .##.#
' 0 # #
( 0 ..# .#. #.. #.. #.. .#. ..#
) 0 #.. .#. ..# ..# ..# .#. #..
* 1 ..#.. #.#.# .###. #.#.# ..#..
+ 1 ..#.. ..#.. ##### ..#.. ..#..
, 6 .# #.
- 3 ###
. 6 #
/ 0 ..# ..# .#. .#. .#. #.. #..
: 2 # . . #
; 3 .# .. .. .# #.
< 1 ..# .#. #.. .#. ..#
= 2 #### .... ####
> 1 #.. .#. ..# .#. #..
? 0 .###. #...# ....# ...#. ..#.. ..... ..#..
@ 0 .####. #....# #..### #.#..# #..### #..... .####.
[ 0 ## #. #. #. #. #. ##
\\ 0 #.. #.. .#. .#. .#. ..# ..#
] 0 ## .# .# .# .# .# ##
^ 0 ..#.. .#.#. #...#
_ 7 ####
` 0 #. .#
{ 0 .## .#. .#. #.. .#. .#. .##
| 0 # # # # # # # #
} 0 ##. .#. .#. ..# .#. .#. ##.
~ 2 .#... #.#.# ...#.
¡ 1 # . # # # # #
¿ 1 ..#.. ..... ..#.. .#... #.... #...# .###.
« 2 ..#.# .#.#. #.#.. .#.#. ..#.#
» 2 #.#.. .#.#. ..#.# .#.#. #.#..
„ 6 #.# #.#
° 0 .#. #.# .#.
· 3 #
± 0 ..#.. ..#.. ##### ..#.. ..#.. ..... #####
÷ 1 ..#.. ..... ##### ..... ..#..
€ 0 ..### .#... ####. .#... ####. .#... ..###
£ 0 ..##. .#..# .#... ###.. .#... .#... #####
¥ 0 #...# .#.#. ..#.. ##### ..#.. ##### ..#..
¢ 1 ..#. .### #.#. #.#. .### ..#.
µ 2 #..# #..# #..# #..# ###. #...
² 0 ##. ..# .#. ###
³ 0 ### .## ..# ##.
← 1 ..#... .#.... ###### .#.... ..#...
→ 1 ...#.. ....#. ###### ....#. ...#..
♥ 1 .##.##. ####### ####### .#####. ..###.. ...#...
★ 0 ...#... ...#... ####### .#####. ..###.. .##.##. .#...#.
✓ 1 .....# ....#. #..#.. .##... .#....
ß 0 .##. #..# #..# #.#. #..# #..# #.#.
Æ 0 .###### #..#... #..#... ######. #..#... #..#... #..####
æ 2 .##.##. ...#..# .###### #..#... .##.###
Œ 0 .###### #..#... #..#... #..###. #..#... #..#... .######
œ 2 .##.##. #..#..# #..#### #..#... .##.###
Ø 0 .###. #..## #.#.# #.#.# #.#.# ##..# .###.
ø 2 .###. #..## #.#.# ##..# .###.
Ł 0 .#... .#... .#.#. .##.. ##... .#... .####
ł 0 .#. .#. .## .#. ##. .#. ..#
Đ 0 .####. .#...# .#...# ###..# .#...# .#...# .####.
đ 0 ...#. ..### ...#. .###. #..#. #..#. .###.
ð 0 .#.# ..#. .#.# .### #..# #..# .##.
Þ 0 #... ###. #..# #..# #..# ###. #...
þ 0 #... #... ###. #..# #..# #..# ###. #...
í 0 .## ... .#. .#. .#. .#. .#.
ì 0 ##. ... .#. .#. .#. .#. .#.
ď 0 ...#.# ...#.# .###.. #..#.. #..#.. #..#.. .###..
ľ 0 #.# #.# #.. #.. #.. #.. .#.
Ľ 0 #.#. #.#. #... #... #... #... ####
ť 0 ...# .#.# ###. .#.. .#.. .#.. ..#.
ģ 0 ..#. .... .### #..# #..# .### ...# ###.
\u0131 2 .#. .#. .#. .#. .#.
\ufffd 0 #### #..# #..# #..# #..# #..# ####
"""
# Each accent's two rows, over a letter of odd width and over one of even width.
_ABOVE = {
    "\N{COMBINING GRAVE ACCENT}": ("#.. .#.", "#... .#.."),
    "\N{COMBINING ACUTE ACCENT}": ("..# .#.", "...# ..#."),
    "\N{COMBINING CIRCUMFLEX ACCENT}": (".#. #.#", "..#. .#.#"),
    "\N{COMBINING TILDE}": (".##.# #..#.", ".#.# #.#."),
    "\N{COMBINING MACRON}": ("### ...", "#### ...."),
    "\N{COMBINING BREVE}": ("#...# .###.", "#..# .##."),
    "\N{COMBINING DOT ABOVE}": ("# .", ".# .."),
    "\N{COMBINING DIAERESIS}": ("#.# ...", "#..# ...."),
    "\N{COMBINING RING ABOVE}": ("### #.#", ".##. .##."),
    "\N{COMBINING DOUBLE ACUTE ACCENT}": ("..#.# .#.#.", ".#.# .#.#"),
    "\N{COMBINING CARON}": ("#.# .#.", ".#.# ..#."),
}
_BELOW = {
    "\N{COMBINING DOT BELOW}": ("#", ".#"),
    "\N{COMBINING COMMA BELOW}": ("#", "#."),
    "\N{COMBINING CEDILLA}": ("##.", "##"),
    "\N{COMBINING OGONEK}": ("...##", "..##"),
}
_DOTLESS_I, _BOX = "\u0131", "\ufffd"
# Curly quotes, dashes, minus and times, capital sharp s, eth, Greek mu, and the emoji heart.
_ALIKE = str.maketrans(
    "\u2018\u2019\u201a\u201c\u201d\u2010\u2013\u2014\u2212\u00d7\u1e9e\u00d0\u03bc\u2764",
    "'',\"\"----xßĐµ♥",
)

Glyph = list[str]


def _read_glyphs() -> dict[str, Glyph]:
    glyphs = {" ": [".."] * ROWS}
    for line in _DRAWN.strip().splitlines():
        character, top, *rows = line.split()
        blank = ["." * len(rows[0])]
        glyphs[character] = (blank * int(top) + rows + blank * ROWS)[:ROWS]
    return glyphs


_GLYPHS = _read_glyphs()


def write(words: str) -> tuple[list[str], str]:
    """The rows, with # for a lit pixel, and the characters that could only be shown as a box."""
    glyphs: list[Glyph] = []
    missing: dict[str, None] = {}
    for character in unicodedata.normalize("NFC", words).translate(_ALIKE):
        if character in _GLYPHS:
            glyphs.append(_GLYPHS[character])
        elif parts := _from_parts(character):
            glyphs += parts
        elif unicodedata.category(character) not in ("Mn", "Cf"):  # these take no room
            glyphs.append(_GLYPHS[_BOX])
            missing[character] = None
    return [".".join(glyph[row] for glyph in glyphs) for row in range(ROWS)], "".join(missing)


def _from_parts(character: str) -> list[Glyph] | None:
    """A letter and its accents, or the several that a ligature or an ellipsis stands for."""
    glyphs: list[Glyph] = []
    for part in unicodedata.normalize("NFKD", character).replace("\N{FRACTION SLASH}", "/"):
        if part in _GLYPHS:
            glyphs.append(_GLYPHS[part])
        elif not (glyphs and unicodedata.combining(part)):
            return None
        elif part in _ABOVE:
            glyphs[-1] = _marked(_shortened(glyphs[-1]), _ABOVE[part], 0)
        elif part in _BELOW:
            glyphs[-1] = _marked(glyphs[-1], _BELOW[part], ROWS - 1)
    return glyphs


def _shortened(glyph: Glyph) -> Glyph:
    """With room for an accent: an i loses its dot, and a tall letter two of its rows."""
    if glyph is _GLYPHS["i"]:
        return _GLYPHS[_DOTLESS_I]
    if "#" not in "".join(glyph[:_SMALL_TOP]):
        return glyph
    return ["." * len(glyph[0])] * _SMALL_TOP + [glyph[row] for row in (0, 2, 3, 4, 6, 7)]


def _marked(glyph: Glyph, shapes: tuple[str, str], top: int) -> Glyph:
    mark = shapes[len(glyph[0]) % 2 == 0].split()
    width = max(len(glyph[0]), len(mark[0]))
    rows = [row.center(width, ".") for row in glyph]
    for number, row in enumerate(mark, top):
        pairs = zip(rows[number], row.center(width, "."), strict=True)
        rows[number] = "".join("#" if "#" in pair else "." for pair in pairs)
    return rows
