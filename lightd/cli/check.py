"""`lightd check` prints the plan for each strip, input and trigger."""

import json
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from lightd.cli.wiring import draw_wiring, wiring_words
from lightd.color.power import PowerModel
from lightd.config.load import load_config
from lightd.config.models import Config, DmxConfig, WebConfig
from lightd.config.passwords import check_passwords
from lightd.devices.board import Board, detect_board
from lightd.devices.spi import refuse_boot_flash
from lightd.doctor.checks import board_findings, config_findings
from lightd.errors import LightdError
from lightd.layout import Layout, make_layouts, shape_fields
from lightd.plan import InputPlan, StripPlan, data_pin, make_plan, pio_overlay


def check(arguments: Namespace) -> None:
    try:
        config = load_config(arguments.config)
        report = _report(config, detect_board())
    except LightdError as error:
        if arguments.json:
            print(json.dumps({"ok": False, "errors": error.message.splitlines()}, indent=2))
        raise
    if arguments.json:
        print(json.dumps(report, indent=2))
    else:
        print("\n".join(_lines(report, make_layouts(config))))


def _report(config: Config, board: Board) -> dict[str, Any]:
    for strip in config.strips.values():
        refuse_boot_flash(strip.device)
    plan = make_plan(config, board)
    check_passwords(config, as_daemon=False)
    findings = (*config_findings(config, board), *board_findings(config, board))
    report: dict[str, Any] = {
        "ok": True,
        "board": board.model,
        "bufsiz": board.bufsiz,
        "strips": {name: _strip(strip, board) for name, strip in plan.strips.items()},
        "segments": {name: shape_fields(config, name) for name in config.segments},
        "groups": {name: shape_fields(config, name) for name in config.groups},
        "inputs": {kind: _input(it) for kind, it in plan.inputs.items()},
        "web": _web(config.web) if config.web else None,
        "warnings": [str(finding) for finding in findings if finding.level != "ok"],
    }
    if not config.has_triggers:
        return report | {"schedule": {}, "buttons": {}, "sensors": {}}
    from lightd.triggers import preview

    report["warnings"] += preview.warnings(config)
    return report | preview.report(config)


def _strip(strip: StripPlan, board: Board) -> dict[str, Any]:
    config, timing = strip.config, strip.timing
    pins = board.pins(config.bus) if config.chip.clocked else None
    idle_ns = {pulse.name: round(pulse.ns) for pulse in timing.idle_pulses}
    return {
        "chip": config.chip.name,
        "pixels": config.pixels,
        "order": config.wire_order,
        "device": config.device,
        "overlay": pio_overlay(config).line if config.on_pio else None,
        "data_gpio": data_pin(config, board),
        "clock_gpio": pins.sclk if pins else None,
        "encoding": timing.encoding,
        "patterns": timing.patterns,
        "clock_hz": round(timing.clock_hz),
        "pulses": {
            it.name: {"ns": round(it.ns), "least_ns": it.least_ns, "most_ns": it.most_ns}
            | {"legal": it.legal, "idle_ns": idle_ns.get(it.name)}
            for it in timing.pulses
        },
        "reset_us": round(8e6 * timing.gap_bytes / timing.clock_hz, 1) or None,
        "pause_us": round(1e6 * timing.pause_s, 1) or None,
        "frame_bytes": timing.frame_bytes,
        "max_fps": round(strip.max_fps, 1),
        "worst_case_ma": round(PowerModel(config).worst_ma),
        "max_ma": config.max_ma,
    }


def _input(plan: InputPlan) -> dict[str, Any]:
    config, is_dmx = plan.config, isinstance(plan.config, DmxConfig)

    def place(byte: int) -> dict[str, int]:
        channel = config.start_channel - 1 + byte
        if isinstance(config, DmxConfig):
            universe, slot = divmod(channel, plan.stride)
            return {"universe": config.universe + universe, "channel": slot + 1}
        return {"channel": channel + 1}

    return {
        "bind": config.bind,
        "port": config.port,
        "format": config.format,
        "channels": plan.channels,
        "universes": list(plan.universes) if is_dmx else None,
        "channels_per_universe": plan.stride if is_dmx else None,
        "targets": {
            span.target: {"first": place(span.start), "last": place(span.stop - 1)}
            for span in plan.spans(config.format)
        },
    }


def _web(web: WebConfig) -> dict[str, Any]:
    has_password = bool(web.password or web.password_file)
    return {"bind": web.bind, "port": web.port, "password": has_password, "wled": web.wled}


def _strip_lines(name: str, strip: dict[str, Any]) -> Iterator[str]:
    yield f"\nstrip {name}: {strip['pixels']} x {strip['chip']}, order {strip['order']}"
    pins = {kind: strip[f"{kind}_gpio"] for kind in ("data", "clock")}
    places = (f", {kind} on GPIO{pin}" for kind, pin in pins.items() if pin is not None)
    yield f"  device    {strip['device']}{''.join(places)}"
    if strip["overlay"]:
        yield f"  PIO       {strip['overlay']}"
    if strip["encoding"]:
        zero, one = strip["patterns"]
        yield f"  encoding  {strip['encoding']} bits: {zero} for a zero, {one} for a one"
    yield f"  clock     {strip['clock_hz'] / 1e6:.3f} MHz"
    for pulse, it in strip["pulses"].items():
        yield f"  {pulse:<9} {_pulse_words(it)}"
    if strip["reset_us"]:
        yield f"  reset     {strip['reset_us']} us before the data, and again after it"
    if strip["pause_us"]:
        yield f"  pause     {strip['pause_us']} us after each frame, which latches it"
    yield f"  frame     {strip['frame_bytes']} bytes, up to {strip['max_fps']:g} fps"
    limit = "no limit" if strip["max_ma"] is None else f"limited to {strip['max_ma']:.0f} mA"
    yield f"  current   {strip['worst_case_ma']} mA at full light, {limit}"


def _pulse_words(pulse: dict[str, Any]) -> str:
    words = f"{pulse['ns']} ns (datasheet {pulse['least_ns']} to {pulse['most_ns']})"
    if not pulse["legal"]:
        words += "  OUTSIDE"
    if idle_ns := pulse["idle_ns"]:
        words += f"; {idle_ns} ns on an idle core"
        if idle_ns > pulse["most_ns"]:
            words += f", which passes that bound by {idle_ns - pulse['most_ns']} ns"
    return words


def _lines(report: dict[str, Any], layouts: dict[str, Layout]) -> Iterator[str]:
    yield f"{report['board']}, SPI buffer of {report['bufsiz']} bytes"
    for name, strip in report["strips"].items():
        yield from _strip_lines(name, strip)
    for name, it in (report["segments"] | report["groups"]).items():
        if "targets" in it:
            place = f"group {name}: {it['pixels']} pixels over {', '.join(it['targets'])}"
        else:
            last = it["start"] + it["leds"] - 1
            place = f"segment {name}: pixels {it['start']} to {last} of {it['strip']}"
        yield f"\n{place}{wiring_words(it)}"
        if it["width"] or it["map"]:
            yield from draw_wiring(layouts[name])
    for kind, it in report["inputs"].items():
        where = f"{it['bind']}:{it['port']}"
        yield f"\ninput {kind} on {where}: {it['channels']} channels, {it['format']}"
        if universes := it["universes"]:
            size = it["channels_per_universe"]
            yield f"  universes {universes[0]} to {universes[-1]}, {size} channels in each"
        for name, ends in it["targets"].items():
            first, last = (" ".join(f"{k} {n}" for k, n in end.items()) for end in ends.values())
            yield f"  {name}: {first} to {last}"
    if web := report["web"]:
        extras = ", with a password" * web["password"] + ", with WLED's API" * web["wled"]
        yield f"\nweb page on {web['bind']}:{web['port']}{extras}"
    if report["schedule"] or report["buttons"] or report["sensors"]:
        from lightd.triggers import preview

        yield from preview.lines(report)
    for warning in report["warnings"]:
        yield f"\nwarning: {warning}"
