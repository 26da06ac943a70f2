"""The daemon's old way to the optional parts."""

from typing import Any

from lightd.parts import OptionalParts


class Remotes(OptionalParts):
    def status(self) -> dict[str, Any]:
        inputs: dict[str, Any] = super().status()["inputs"]
        return inputs
