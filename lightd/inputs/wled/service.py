"""This service starts and ends everything that `wled = true` asks for."""

from typing import Any

from lightd.config.models import DdpConfig
from lightd.inputs.door import Door
from lightd.inputs.network.listener import NetworkInput
from lightd.inputs.web.guard import own_name
from lightd.inputs.wled.avahi import Announcement
from lightd.inputs.wled.device import Device
from lightd.inputs.wled.realtime import Realtime
from lightd.inputs.wled.routes import Clients
from lightd.inputs.wled.state import WledState
from lightd.inputs.wled.streams import DdpSink, Streams
from lightd.ops.hub import Hub
from lightd.plan import InputPlan, Plan

DDP_PORT = 4048  # WLED's senders can use no other
_NAME_LENGTH = 40  # an mDNS name has 63 bytes


class Wled:
    def __init__(self, plan: Plan, hub: Hub, door: Door) -> None:
        assert plan.config.web
        self._config = config = plan.config.web
        self._streams = Streams(plan, hub, on_change=lambda: self._clients.changed())
        state = WledState(hub, self._streams)
        device = Device(hub, state, self._streams, config.wled_udp_port)
        self._clients = Clients(hub, state, device)
        self.routes = self._clients.routes()
        self._stop_observing = hub.observe(self._clients.changed)
        self._realtime = Realtime(config, self._streams, door)
        self._ddp: NetworkInput | None = None
        self._follow_ddp(plan)
        name = f"{own_name()[:_NAME_LENGTH]}-{device.mac[6:]}"  # many a Pi is "raspberrypi"
        self.announcement = Announcement(name, config.bind, config.port, device.mac)

    def status(self) -> dict[str, Any]:
        return {
            "live": self._streams.is_live,
            "udp_port": self._config.wled_udp_port,
            "udp_sender": self._realtime.sender,
            "ddp": self._ddp.status() if self._ddp else None,
        }

    def warnings(self) -> list[str]:
        warnings = [self.announcement.warning, *(self._ddp.warnings() if self._ddp else ())]
        if error := self._realtime.port.error:
            warnings.append(f"WLED's UDP realtime {error}")
        if self._ddp and (error := self._ddp.status()["error"]):
            cause = error.partition(";")[0]
            warnings.append(f"WLED's DDP {cause}; stop the program that has the port")
        return [warning for warning in warnings if warning]

    def follow(self, plan: Plan) -> None:
        self._streams.follow(plan)
        self._clients.follow()
        self._follow_ddp(plan)

    def close(self) -> None:
        self._stop_observing()
        self.announcement.close()
        self._clients.close()
        self._realtime.port.close()
        if self._ddp:
            self._ddp.close()
        self._streams.end()

    def _follow_ddp(self, plan: Plan) -> None:
        own = plan.config.inputs.get("ddp")
        wanted = None if own and own.port == DDP_PORT else self._plan_ddp(plan)
        if self._ddp and self._ddp.plan != wanted:
            self._ddp.close()
            self._ddp = None
        if wanted and not self._ddp:
            self._ddp = NetworkInput(wanted, DdpSink(self._streams))

    def _plan_ddp(self, plan: Plan) -> InputPlan:
        web = self._config
        config = DdpConfig.model_construct(
            bind=web.bind, port=DDP_PORT, allow=web.allow, linear=True
        )
        lengths = self._streams.lengths
        dies = {name: len(strip.chip.dies) for name, strip in plan.config.strips.items()}
        targets = tuple((it, lengths[it], dies.get(it, max(dies.values()))) for it in lengths)
        return InputPlan("ddp", config, targets)
