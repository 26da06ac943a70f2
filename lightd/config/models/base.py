"""What the sections have in common."""

from typing import Annotated

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    ValidationInfo,
)
from pydantic import PlainValidator as Read

from lightd.config import values
from lightd.config.values import listed, whole
from lightd.text import fold

MAX_PIXELS = 20_000


def _spelled(name: str, info: ValidationInfo) -> str:
    """A target's name as its own section spells it, so that nothing later has to fold names."""
    spellings: dict[str, str] = info.context or {}
    return spellings.get(fold(name), name)


def _all_spelled(names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
    return tuple(_spelled(name, info) for name in names)


Flag = Annotated[bool, Read(values.flag)]
Text = Annotated[str, Read(values.text)]
Port = Annotated[int, Read(whole(1, 65535))]
Pixels = Annotated[int, Read(whole(1, MAX_PIXELS))]
Secret = Annotated[str, Read(values.secret)]
Order = Annotated[str, Read(values.order)]
Name = Annotated[str, Read(values.text), AfterValidator(_spelled)]
Names = Annotated[tuple[str, ...], Read(listed(values.text, "names")), AfterValidator(_all_spelled)]


class Section(BaseModel):
    # A model is built when a file first uses its section, which a Pi Zero's start-up notices.
    model_config = ConfigDict(
        extra="forbid", frozen=True, defer_build=True, arbitrary_types_allowed=True
    )
