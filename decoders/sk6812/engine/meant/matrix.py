"""How the LEDs of a matrix are wired."""

from collections import namedtuple


class Matrix(namedtuple("Matrix", "width height serpentine")):
    """The first LED is at the top left. In a serpentine, every second row runs back."""

    __slots__ = ()

    @property
    def leds(self) -> int:
        return int(self.width * self.height)

    def place_of(self, led: "int") -> "tuple[int, int]":
        """The column and the row."""
        row, column = divmod(led, self.width)
        return self._along(column, row), row

    def led_at(self, column: "int", row: "int") -> int:
        return int(row * self.width + self._along(column, row))

    def _along(self, column: "int", row: "int") -> int:
        return self.width - 1 - column if self.serpentine and row % 2 else column

    def __str__(self) -> str:
        return "{}x{}{}".format(self.width, self.height, ",serpentine" * self.serpentine)
