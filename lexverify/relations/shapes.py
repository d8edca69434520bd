"""The shapes of a picture, which TikZ and matplotlib each draw. Units are points, and y grows down.

A point is a complex number, x + yj.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

# The width of a text in a font of size 1.
Measure: TypeAlias = Callable[[str], float]

NAME_SIZE, NOTE_SIZE = 10, 8


class Box(NamedTuple):
    """A solid outline marks what is proved, and a dashed one what holds within the bounds."""

    left: float
    top: float
    right: float
    bottom: float
    is_solid: bool = True

    @property
    def centre(self) -> complex:
        return complex(self.left + self.right, self.top + self.bottom) / 2

    def grown(self, margin: float) -> "Box":
        sides = self.left - margin, self.top - margin, self.right + margin, self.bottom + margin
        return Box(*sides, self.is_solid)

    def is_crossed_by(self, start: complex, end: complex) -> bool:
        enters, leaves, step = 0.0, 1.0, end - start
        across = self.left - start.real, self.right - start.real, step.real
        down = self.top - start.imag, self.bottom - start.imag, step.imag
        for low, high, length in (across, down):
            if length:
                first, last = sorted((low / length, high / length))
                enters, leaves = max(enters, first), min(leaves, last)
            elif not low < 0 < high:
                return False
        return enters < leaves


class Label(NamedTuple):
    """`at` is on the baseline: at the middle of a name, and at the left of a note."""

    at: complex
    text: str
    is_note: bool = False


class ArrowPath(NamedTuple):
    """An arrow. After its start, each three points are a cubic Bézier piece."""

    points: Sequence[complex]
    is_solid: bool

    @classmethod
    def through(cls, corners: Sequence[complex], is_solid: bool) -> "ArrowPath":
        """Straight lines, with the corners rounded off."""
        points = [corners[0]]

        def line_to(end: complex) -> None:
            start = points[-1]
            points.extend((start + (end - start) / 3, end - (end - start) / 3, end))

        for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False):
            enter, leave = (
                corner + (other - corner) * min(0.45, 14 / abs(other - corner))
                for other in (before, after)
            )
            line_to(enter)
            points += ((enter + 2 * corner) / 3, (leave + 2 * corner) / 3, leave)
        line_to(corners[-1])
        return cls(points, is_solid)


@dataclass
class Picture:
    """Boxes lie under curves, and curves under labels. All lie within `bounds`."""

    bounds: Box
    boxes: list[Box] = field(default_factory=list)
    curves: list[ArrowPath] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


def wrapped(words: Sequence[str], room: float, measure: Measure) -> list[str]:
    """Join the words into lines that fit the room, as far as each word does."""
    lines = [words[0]]
    for word in words[1:]:
        if measure(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
