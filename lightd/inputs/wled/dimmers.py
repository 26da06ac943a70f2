"""A strip has one brightness where WLED has two, which multiply: `bri` and its `seg.bri`."""


class Dimmers:
    def __init__(self) -> None:
        self.master = 255
        self.own: dict[str, int] = {}

    def brightness(self, name: str) -> float:
        return self.master * self.own[name] / 255**2

    def follow(self, levels: dict[str, float]) -> None:
        """Keep the factors that a client chose for as long as they give these levels."""
        if levels != {name: self.brightness(name) for name in self.own}:
            most = max(levels.values())
            self.master = max(1, round(255 * most))
            self.own = {
                name: round(255 * it / most) if most else 255 for name, it in levels.items()
            }
