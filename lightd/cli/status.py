"""`lightd status`."""

import json
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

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
    for name, strip in report["strips"].items():
        yield f"strip {name}: {strip['pixels']} x {strip['chip']} on {strip['device']}"
        power = f"about {strip['current_ma']:.0f} mA" if strip["powered"] else "supply off"
        yield f"  {_settings(strip)}, {power}"
        yield (
            f"  {strip['fps']} fps of {strip['max_fps']:g}; {strip['frames']} frames sent, "
            f"{strip['dropped']} dropped"
        )
        for layer in strip["layers"]:
            yield f"  {_layer(layer)}"
        if strip["error"]:
            yield f"  error: {strip['error']}"
    for name, segment in report["segments"].items():
        place = f"{segment['pixels']} pixels from {segment['start']} of {segment['strip']}"
        yield f"segment {name}: {place}; {_settings(segment)}"
    for kind, source in report["inputs"].items():
        yield from _input(kind, source)
    for warning in report["warnings"]:
        yield f"warning: {warning}"


def _settings(target: dict[str, Any]) -> str:
    return f"{'on' if target['on'] else 'off'}, brightness {target['brightness']:.0%}"


def _layer(layer: dict[str, Any]) -> str:
    facts = [layer["color"] or "frames", f"priority {layer['priority']}"]
    if layer["ttl_s"] is not None:
        facts.append(f"{layer['ttl_s']:.1f} s left")
    if not layer["visible"]:
        facts.append("covered")
    return f"layer {layer['name']} on {layer['target']}: {', '.join(facts)}"


def _input(kind: str, source: dict[str, Any]) -> Iterator[str]:
    if kind == "mqtt":
        link = "connected to" if source["connected"] else "not connected to"
        yield f"input mqtt: {link} {source['host']}:{source['port']}; {source['commands']} commands"
    else:
        yield (
            f"input {kind} on {source['bind']}:{source['port']}: {source['packets']} packets, "
            f"{source['frames']} frames, sender {source['sender'] or 'none'}"
        )
    if source["rejects"]:
        yield f"  {source['rejects']} rejected; the last: {source['last_reject']}"
    if source["error"]:
        yield f"  error: {source['error']}"
