"""The one exception that users see, and the two kinds of it that stop a start."""


class LightdError(Exception):
    """A refusal. `code` says what kind it is, and the text names the cause and the fix."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


class ConfigError(LightdError):
    """Everything that is wrong with a config, one problem a line."""

    def __init__(self, *problems: str) -> None:
        super().__init__("config", "\n".join(problems))
        self.problems = problems


class DeviceError(LightdError):
    """A bus or pin that cannot be used."""

    def __init__(self, cause: str, fix: str) -> None:
        super().__init__("device", f"{cause}. {fix}")
        self.cause = cause
        self.fix = fix
