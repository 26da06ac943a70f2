"""Only `driver.apa102` is a stand-in; the rest of apa102-pi comes from where it is installed."""

from pkgutil import extend_path

__path__ = extend_path(__path__, __name__)
