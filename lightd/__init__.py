"""Send light to the lightd daemon. Importing this loads neither numpy nor pydantic."""

from lightd.client import Client
from lightd.errors import LightdError

__all__ = ["Client", "LightdError"]
__version__ = "0.3.0"
