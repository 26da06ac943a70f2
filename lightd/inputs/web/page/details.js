// A card's details are for whoever set the lights up: the hardware, the meters and the layers.

import { toCss } from "./colors.js";
import { clone, keep, setLabel, setText, shield, toast } from "./dom.js";
import { fieldsOf } from "./link.js";
import { amps, count, duration } from "./words.js";

const SHARED_FIELDS = ["target", "priority", "ttl_s", "undimmed", "level"];
const EFFECT_FIELDS = ["colors", "speed", "size", "value"];

export class Details {
  #element;
  #name;
  #link;

  constructor(element, name, link) {
    [this.#element, this.#name, this.#link] = [element, name, link];
    element.tabIndex = -1;
  }

  show({ pixels, width, strips, layers, meters }) {
    const facts = [width ? `${width} × ${Math.ceil(pixels / width)}` : count(pixels, "pixel")];
    if (meters) {
      const { chip, fps, current_ma, max_ma } = meters;
      const current = amps(current_ma) + (max_ma ? ` of ${amps(max_ma)}` : "");
      facts.push(chip, `${Math.round(fps)} fps`, current);
    } else {
      facts.push(`on ${strips.join(", ")}`);
    }
    setText(this.#element.querySelector(".meters"), facts.join(" · "));
    const keys = layers.map((it) => JSON.stringify([it.name, it.target]));
    const items = keep(this.#element.querySelector(".layers"), keys, () => clone("layer"));
    items.forEach((item, index) => this.#showLayer(item, layers[index]));
  }

  #showLayer(item, layer) {
    const facts = [
      layer.target !== this.#name && `on ${layer.target}`,
      layer.effect ?? layer.color ?? "frames",
      layer.ttl_s >= 3 && `${duration(layer.ttl_s)} left`, // a stream's would only flicker
      !layer.visible && "covered",
      layer.priority && `priority ${layer.priority}`,
    ];
    const dot = item.querySelector(".dot"), button = item.querySelector("button");
    dot.dataset.effect = layer.effect ?? "";
    dot.style.background = layer.color && !layer.effect ? toCss(layer.color) : "";
    setText(item.querySelector("b"), layer.name);
    setText(item.querySelector("span"), facts.filter(Boolean).join(" · "));
    const place = `${layer.name} on ${layer.target}`, again = requestFor(layer);
    const ask = (isAsking) => {
      setText(button, isAsking ? "Release for good" : "");
      setLabel(button, `Release ${place}${isAsking ? " for good" : ""}`);
    };
    ask(Boolean(button.textContent));
    button.onblur = () => ask(false);
    button.onclick = (event) => {
      shield(event);
      button.focus(); // Safari would not, and so never blur
      if (!again && !button.textContent) return ask(true); // what cannot be undone takes two taps
      this.#element.focus({ preventScroll: true }); // this button is about to go
      const undo = again && (() => this.#link.send(`layer ${place}`, again));
      const request = { op: "release", target: layer.target, layer: layer.name };
      this.#link.send(`layer ${place}`, request, () => toast(`Released ${place}.`, undo));
    };
  }
}

/** What would bring the layer back. Only its sender has a layer's frames, or its connection. */
function requestFor(layer) {
  if (layer.release_on_close || !(layer.effect ?? layer.color)) return null;
  const request = { layer: layer.name, ...fieldsOf(layer, SHARED_FIELDS) };
  if (!layer.effect) return { ...request, op: "fill", color: layer.color };
  return { ...request, op: "effect", name: layer.effect, ...fieldsOf(layer, EFFECT_FIELDS) };
}
