"""`lightd status` prints what each light is doing, and how the daemon fares."""

import json
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from lightd.cli.advice import limit
from lightd.client import Client
from lightd.text import printable


def status(arguments: Namespace) -> None:
    with Client(arguments.socket) as lights:
        report = lights.status()
    print(
        json.dumps(report, indent=2)
        if arguments.json
        else "\n".join(map(printable, _lines(report)))
    )


def _lines(report: dict[str, Any]) -> Iterator[str]:
    yield f"lightd {report['version']}" + (", simulated" if report["simulated"] else "")
    lights = report["lights"]
    for name, strip in report["strips"].items():
        yield f"strip {name}: {strip['pixels']} x {strip['chip']} on {strip['device']}"
        power = f"about {strip['current_ma']:.0f} mA" if strip["powered"] else "supply off"
        yield f"  {_light(lights[name])}, {power}"
        yield from _remarks(lights[name])
        if strip["limit"] < 1:
            yield f"  {limit(strip)}"
        yield (
            f"  {strip['fps']} fps of {strip['max_fps']:g}; {strip['frames']} frames sent, "
            f"{strip['dropped']} dropped"
        )
        for layer in strip["layers"]:
            yield f"  {_layer(layer)}"
        yield from _troubles(strip)
    for name, segment in report["segments"].items():
        place = f"{segment['leds']} pixels from {segment['start']} of {segment['strip']}"
        yield f"segment {name}: {place}{_matrix(segment)}; {_light(lights[name])}"
    for name, group in report["groups"].items():
        place = f"{group['pixels']} pixels over {', '.join(group['targets'])}"
        yield f"group {name}: {place}{_matrix(group)}; {_light(lights[name])}"
    for kind, source in report["inputs"].items():
        yield f"input {kind}{_input(kind, source)}"
        yield from _troubles(source)
        if ddp := (source.get("wled") or {}).get("ddp"):
            yield f"input ddp for WLED's clients{_input('ddp', ddp)}"
            yield from _troubles(ddp)
    for kind in ("effects", "presets"):
        if report[kind]:
            yield f"{kind}: {', '.join(report[kind])}"
    if cycle := report["cycle"]:
        yield f"taking turns every {duration(cycle['every_s'])}: {', '.join(cycle['names'])}"
    if report["preset"]:
        yield f"showing preset {report['preset']}"
    due = [(it["next"], name, it) for name, it in report["schedule"].items() if it["next"]]
    for when, name, entry in sorted(due, key=lambda it: it[0])[:1]:
        yield f"next in the schedule: {name} on {when[:10]} at {when[11:16]}, {entry['does']}"
    for name, button in report["buttons"].items():
        yield f"button {name} on GPIO{button['pin']}: {button['presses']} presses"
    for name, sensor in report["sensors"].items():
        yield f"sensor {name} on GPIO{sensor['pin']}: {'motion' if sensor['motion'] else 'quiet'}"
    for warning in report["warnings"]:
        yield f"warning: {warning}"


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.2g} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def _light(light: dict[str, Any]) -> str:
    facts = ["on" if light["on"] else "off", f"brightness {light['brightness']:.0%}"]
    facts.append(light["effect"] or light["color"])
    if light["fade_s"]:
        facts.append(f"fading for {duration(light['fade_s'])} more")
    return ", ".join(filter(None, facts))


def _remarks(light: dict[str, Any]) -> Iterator[str]:
    if cover := light["cover"]:
        sender = f", from {cover['sender']}" if cover["sender"] else ""
        yield f"  {'' if cover['whole'] else 'partly '}covered by {cover['layer']}{sender}"
    if light["dark_because"]:
        yield f"  {light['dark_because']}"


def _matrix(target: dict[str, Any]) -> str:
    return f", a matrix {target['width']} x {target['height']}" if target["width"] else ""


def _layer(layer: dict[str, Any]) -> str:
    source = [f"effect {layer['effect']}" if layer["effect"] else None, layer["color"]]
    facts = [" in ".join(filter(None, source)) or "frames", f"priority {layer['priority']}"]
    if layer["ttl_s"] is not None:
        facts.append(f"{layer['ttl_s']:.1f} s left")
    if not layer["visible"]:
        facts.append("covered")
    return f"layer {layer['name']} on {layer['target']}: {', '.join(facts)}"


def _input(kind: str, source: dict[str, Any]) -> str:
    if "port" not in source:  # a bug kept it from starting
        return ""
    if kind == "mqtt":
        link = "connected to" if source["connected"] else "not connected to"
        return f": {link} {source['host']}:{source['port']}; {source['commands']} commands"
    if kind == "web":
        facts = f"{source['connections']} connections"
        if wled := source["wled"]:
            facts += ", with WLED's API" + ", streaming" * bool(wled["live"])
    else:
        facts = f"{source['packets']} packets, {source['frames']} frames"
        facts += f", sender {source['sender'] or 'none'}"
    return f" on {source['bind']}:{source['port']}: {facts}"


def _troubles(part: dict[str, Any]) -> Iterator[str]:
    if part["rejects"]:
        yield f"  {part['rejects']} rejected; the last: {part['last_reject']}"
    if part["error"]:
        yield f"  error: {part['error']}"
