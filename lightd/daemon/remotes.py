"""The inputs that a config asks for besides the socket. Each is imported only if it is used."""

from typing import TYPE_CHECKING, Any

from lightd.ops.hub import Hub
from lightd.plan import Plan

if TYPE_CHECKING:
    from lightd.inputs.mqtt.bridge import Bridge
    from lightd.inputs.network.listener import NetworkInput


class Remotes:
    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._network: dict[str, NetworkInput] = {}
        self._bridge: Bridge | None = None

    def switch(self, plan: Plan) -> None:
        """Follow a plan that the scene already has. What is unchanged keeps running."""
        for kind, running in list(self._network.items()):
            if running.plan != plan.inputs.get(kind):
                self._network.pop(kind).close(plan.inputs.get(kind))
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
        return status | {"mqtt": self._bridge.status()} if self._bridge else status

    def warnings(self) -> list[str]:
        return [text for running in self._network.values() for text in running.warnings()]

    def close(self) -> None:
        for running in self._network.values():
            running.close()
        if self._bridge:
            self._bridge.close()
