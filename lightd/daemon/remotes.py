"""The inputs that a config asks for besides the socket. Each is imported only if it is used."""

from typing import TYPE_CHECKING, Any

from lightd.ops.hub import Hub
from lightd.plan import Plan

if TYPE_CHECKING:
    from lightd.inputs.mqtt.bridge import Bridge
    from lightd.inputs.network.listener import NetworkInput
    from lightd.inputs.web.server import WebInput


class Remotes:
    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._network: dict[str, NetworkInput] = {}
        self._bridge: Bridge | None = None
        self._web: WebInput | None = None

    def switch(self, plan: Plan) -> None:
        """Follow a plan that the scene already has. What is unchanged keeps running."""
        for kind, running in list(self._network.items()):
            if running.plan != plan.inputs.get(kind):
                self._network.pop(kind).close(plan.inputs.get(kind))
        self._switch_web(plan)  # here, since DDP's port may pass to it or from it
        for kind, wanted in plan.inputs.items():
            if kind not in self._network:
                from lightd.inputs.network.listener import NetworkInput

                self._network[kind] = NetworkInput(wanted, self._hub)
        if self._bridge and self._bridge.config != plan.config.mqtt:
            self._bridge.hand_over(plan.config.mqtt)
            self._bridge = None
        if self._bridge:
            self._bridge.announce()
        elif plan.config.mqtt:
            from lightd.inputs.mqtt.bridge import Bridge

            self._bridge = Bridge(plan.config.mqtt, self._hub)

    def status(self) -> dict[str, dict[str, Any]]:
        status = {kind: running.status() for kind, running in self._network.items()}
        others = {"mqtt": self._bridge, "web": self._web}
        return status | {kind: running.status() for kind, running in others.items() if running}

    def warnings(self) -> list[str]:
        warnings = [text for running in self._network.values() for text in running.warnings()]
        return warnings + (self._web.warnings() if self._web else [])

    def close(self) -> None:
        for running in self._network.values():
            running.close()
        if self._bridge:
            self._bridge.close()
        if self._web:
            self._web.close()

    def _switch_web(self, plan: Plan) -> None:
        if self._web and self._web.config != plan.config.web:
            self._web.close()
            self._web = None
        if self._web:
            self._web.follow(plan)
        elif plan.config.web:
            from lightd.inputs.web.server import WebInput

            self._web = WebInput(plan, self._hub)
