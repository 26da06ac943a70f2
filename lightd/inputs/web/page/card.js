// One target: its preview, power, brightness, layers and meters.

import { toCss } from "./colors.js";
import { clone, keep, setLabel, setText, showValue } from "./dom.js";
import { Preview } from "./preview.js";

const SWITCH_FADE_S = 0.25;
let made = 0;

export class Card {
  element = clone("card");
  target = null;
  #link;

  constructor(name, link, onOpen) {
    this.name = name;
    this.#link = link;
    this.preview = new Preview(this.#part(".stage"));
    const title = this.#part("h2");
    title.textContent = name;
    title.id = `target-${made++}`;
    this.element.setAttribute("aria-labelledby", title.id);
    setLabel(this.#part(".stage"), `Live preview of ${name}`);
    setLabel(this.#part(".open"), `Color and effects of ${name}`);
    this.#part(".switch").onclick = () => this.setPower(!this.#isOn);
    this.#part(".brightness").oninput = ({ target: slider }) => {
      this.#showBrightness();
      link.send(`brightness ${name}`, { op: "set", target: name, brightness: slider.value / 100 });
    };
    this.#part(".open").onclick = this.#part(".stage").onclick = () => onOpen(this);
  }

  setPower(on) {
    if (on === this.#isOn) return;
    this.#showPower(on);
    const request = { op: "set", target: this.name, on, fade_s: SWITCH_FADE_S };
    this.#link.send(`power ${this.name}`, request);
  }

  /** With the panel, or with nothing to close it. */
  hold(panel) {
    this.#part(".open").setAttribute("aria-expanded", Boolean(panel));
    this.element.classList.toggle("chosen", Boolean(panel));
    if (panel) this.#part(".row").after(panel);
  }

  show(target = this.target) {
    this.target = target;
    const { kind, pixels, width, color, effect } = target;
    this.element.dataset.kind = kind;
    this.element.classList.toggle("wide", kind !== "segment" || Boolean(width));
    const size = width ? `${width} × ${Math.ceil(pixels / width)}` : count(pixels, "pixel");
    const place = `on ${target.strips.join(", ")}${target.strip_is_on ? "" : " (switched off)"}`;
    setText(this.#part(".about"), `${size} · ${target.chip ?? place}`);
    this.preview.reshape(pixels, width);
    if (!this.#link.isPending(`power ${this.name}`)) this.#showPower(target.on);
    if (!this.#link.isPending(`brightness ${this.name}`)) {
      this.#part(".brightness").value = 100 * target.brightness;
      this.#showBrightness();
    }
    paintDot(this.#part(".open .dot"), color, effect?.name);
    this.#showLayers(target.layers);
    this.#part(".meters").hidden = kind !== "strip";
    if (kind === "strip") this.#showMeters(target);
  }

  /** The panel comes after these parts or has other classes, so it never shadows them. */
  #part(selector) {
    return this.element.querySelector(selector);
  }

  get #isOn() {
    return this.#part(".switch").getAttribute("aria-checked") === "true";
  }

  #showPower(on) {
    this.#part(".switch").setAttribute("aria-checked", on);
    this.element.classList.toggle("off", !on);
  }

  #showBrightness() {
    const slider = this.#part(".brightness");
    showValue(slider, this.#part(".row .figure"), `${slider.value}%`);
  }

  #showLayers(layers) {
    const keys = layers.map((it) => JSON.stringify([it.name, it.target]));
    keep(this.#part(".layers"), keys, () => clone("layer")).forEach((item, index) => {
      const layer = layers[index], place = layer.target === this.name ? "" : `on ${layer.target}`;
      const facts = [
        place,
        layer.effect ?? layer.color ?? "frames",
        layer.ttl_s >= 3 && `${duration(layer.ttl_s)} left`, // a stream's would only flicker
        !layer.visible && "covered",
        layer.priority && `priority ${layer.priority}`,
      ];
      item.classList.toggle("covered", !layer.visible);
      paintDot(item.querySelector(".dot"), layer.color, layer.effect);
      setText(item.querySelector("b"), layer.name);
      setText(item.querySelector("span"), facts.filter(Boolean).join(" · "));
      const button = item.querySelector("button");
      setLabel(button, button.title = `Release ${layer.name} on ${layer.target}`);
      button.onclick = () => {
        const request = { op: "release", target: layer.target, layer: layer.name };
        this.#link.send(`release ${keys[index]}`, request);
        this.#part(".open").focus({ preventScroll: true }); // this button is about to go
      };
    });
  }

  #showMeters({ fps, current_ma: now, max_ma: most, limit }) {
    setText(this.#part(".fps"), `${Math.round(fps)} fps`);
    setText(this.#part(".current"), most ? `${amps(now)} of ${amps(most)}` : amps(now));
    const gauge = this.#part(".gauge"), isLimited = limit < 0.995;
    gauge.hidden = !most;
    gauge.style.setProperty("--share", most ? Math.min(now / most, 1) : 0);
    gauge.classList.toggle("full", isLimited);
    const words = isLimited ? `max_ma dims it to ${Math.round(100 * limit)}%` : "";
    setText(this.#part(".limit"), words);
  }
}

function paintDot(dot, color, effect) {
  dot.dataset.effect = effect ?? "";
  dot.style.background = color && !effect ? toCss(color) : "";
}

const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

const amps = (ma) => ma < 1000 ? `${Math.round(ma)} mA` : `${Number((ma / 1000).toFixed(2))} A`;

function duration(seconds) {
  if (seconds < 100) return `${Math.round(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}
