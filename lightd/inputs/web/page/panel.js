// Color and effects. There is one panel, which moves to the chosen target's card.

import { fromWheel, kelvinOf, toCss, toWheel } from "./colors.js";
import { clone, keep, setLabel, setText, showValue } from "./dom.js";

const TAP_FADE_S = 0.3;
const SOLID = "solid";
const WHITE = "#ffffff", WARM_WHITE = "2700K";
const COLORS = {
  Red: "#ff0000",
  Orange: "#ff8000",
  Yellow: "#ffdd00",
  Green: "#00ff00",
  Cyan: "#00ffff",
  Blue: "#0000ff",
  Violet: "#9040ff",
  Pink: "#ff40a0",
  Candle: "1900K",
  "Warm white": WARM_WHITE,
  White: WHITE,
};
const WHITES = {
  Candle: "1900K",
  "Warm white": WARM_WHITE,
  "Neutral white": "4000K",
  Daylight: "6500K",
};

export class Panel {
  element = clone("panel");
  card = null;
  #link;
  #effects = [];
  #effect = null; // as shown, which after a tap is ahead of the daemon's state
  #exact = document.createElement("input");

  constructor(link) {
    this.#link = link;
    const wheel = this.#part(".wheel");
    wheel.onpointerdown = (event) => {
      wheel.setPointerCapture(event.pointerId);
      this.#pick(event);
    };
    wheel.onpointermove = (event) => wheel.hasPointerCapture(event.pointerId) && this.#pick(event);
    // Two sliders lie unseen under the wheel, for the keyboard and screen readers.
    const hue = this.#part(".hue"), saturation = this.#part(".saturation");
    hue.oninput = () => this.#turn(Number(hue.value), saturation.value / 100 || 1);
    saturation.oninput = () => this.#turn(Number(hue.value), saturation.value / 100);
    this.#exact.type = "color";
    setLabel(this.#exact, this.#exact.title = "Any color");
    this.#exact.oninput = () => this.#fill(this.#exact.value);
    this.#part(".temperature input").oninput = ({ target }) => this.#fill(`${target.value}K`);
    this.#part(".speed input").oninput = ({ target }) => {
      this.#showSpeed();
      this.#adjust({ speed: Number((2 ** target.value).toPrecision(3)) });
    };
    this.#part(".tint").oninput = ({ target }) => this.#adjust({ color: target.value });
  }

  /** Moves to a card, or with none closes. */
  moveTo(card) {
    this.card?.hold(null);
    this.element.remove();
    this.card = card;
    card?.hold(this.element);
    this.show();
  }

  show(effects = this.#effects) {
    this.#effects = effects;
    if (!this.card) return;
    const { name, target } = this.card, { color, effect, kelvins, covered_by: above } = target;
    setText(this.#part(".title"), name);
    const words = above
      ? `The layer “${above}” is on top. Release it to see what you choose here.`
      : "";
    setText(this.#part(".note"), words);
    this.#part(".wheel").hidden = !target.has_hues;
    this.#part(".temperature").hidden = !kelvins;
    this.#offerSwatches(target);
    if (kelvins) this.#offerTemperatures(...kelvins);
    if (this.#link.isPending(this.#key)) return;
    this.#showColor(effect ? null : color);
    this.#showEffect(effect, color);
  }

  get #key() {
    return `light ${this.card.name}`;
  }

  #part(selector) {
    return this.element.querySelector(selector);
  }

  #write(request) {
    this.#link.send(this.#key, { ...request, target: this.card.name });
    this.card.setPower(true);
  }

  #fill(color, fade_s = 0) {
    this.#showColor(color);
    this.#showEffect(null, color);
    this.#write({ op: "fill", color, fade_s });
  }

  #adjust(change) {
    if (!this.#effect) return;
    this.#effect = { ...this.#effect, ...change };
    this.#write({ op: "effect", ...this.#effect });
  }

  #pick({ clientX, clientY }) {
    const { left, top, width } = this.#part(".wheel").getBoundingClientRect();
    const x = 2 * (clientX - left) / width - 1, y = 2 * (clientY - top) / width - 1;
    // The outer tenth is all fully saturated, so that a finger can find a pure color.
    const saturation = Math.min(Math.hypot(x, y) / 0.9, 1);
    this.#turn((Math.atan2(x, -y) * 180 / Math.PI + 360) % 360, saturation);
  }

  #turn(hue, saturation) {
    this.#fill(fromWheel(hue, saturation));
  }

  #offerSwatches({ has_hues, kelvins }) {
    let swatches = { White: WHITE };
    if (has_hues) swatches = COLORS;
    else if (kelvins) swatches = WHITES;
    const names = Object.keys(swatches), parent = this.#part(".swatches");
    const make = (name) => name ? document.createElement("button") : this.#exact;
    const buttons = keep(parent, has_hues ? [...names, ""] : names, make);
    names.forEach((name, index) => {
      const button = buttons[index];
      button.value = swatches[name];
      button.style.background = toCss(button.value);
      setLabel(button, button.title = name);
      setText(button, has_hues ? "" : name.replace(" white", ""));
      button.onclick = () => this.#fill(button.value, TAP_FADE_S);
    });
  }

  #offerTemperatures(warmest, coolest) {
    const slider = this.#part(".temperature input");
    [slider.min, slider.max] = [warmest, coolest];
    const stop = (share) => toCss(`${Math.round(warmest + share * (coolest - warmest))}K`);
    const stops = [0, 0.2, 0.4, 0.6, 0.8, 1].map(stop);
    slider.style.setProperty("--spectrum", `linear-gradient(to right, ${stops})`);
  }

  #showColor(color) {
    const kelvin = kelvinOf(color), slider = this.#part(".temperature input");
    if (kelvin) slider.value = kelvin;
    showValue(slider, this.#part(".temperature .figure"), kelvin ? `${kelvin} K` : "not set");
    for (const button of this.element.querySelectorAll(".swatches button")) {
      button.setAttribute("aria-pressed", button.value === color);
    }
    const knob = this.#part(".knob");
    knob.hidden = !color;
    this.#exact.classList.toggle("unset", !color);
    if (!color) return;
    const [hue, saturation] = toWheel(color), angle = hue * Math.PI / 180;
    if (saturation) this.#part(".hue").value = hue;
    this.#part(".saturation").value = 100 * saturation;
    knob.style.left = `${50 + 45 * saturation * Math.sin(angle)}%`;
    knob.style.top = `${50 - 45 * saturation * Math.cos(angle)}%`;
    knob.style.background = this.#exact.value = toCss(color);
  }

  #showEffect(effect, color) {
    this.#effect = effect;
    const chosen = effect?.name ?? (color && SOLID);
    const make = (name) => this.#makeEffect(name);
    for (const button of keep(this.#part(".effects"), [SOLID, ...this.#effects], make)) {
      button.setAttribute("aria-pressed", button.dataset.key === chosen);
    }
    this.#part(".effect i").style.background = toCss(this.#plainColor(color));
    const speed = this.#part(".speed input"), tint = this.#part(".tint");
    speed.disabled = tint.disabled = !effect;
    speed.value = Math.log2(effect?.speed ?? 1);
    tint.hidden = !this.card.target.has_hues;
    tint.value = toCss(effect?.color ?? WHITE);
    tint.classList.toggle("unset", !effect?.color);
    this.#showSpeed();
  }

  #plainColor(color) {
    return color ?? this.card.target.effect?.color ?? WARM_WHITE;
  }

  #makeEffect(name) {
    const button = clone("effect");
    button.querySelector("i").dataset.effect = name;
    button.querySelector("span").textContent = name;
    button.onclick = () => {
      if (name === SOLID) return this.#fill(this.#plainColor(this.card.target.color), TAP_FADE_S);
      this.#showColor(null);
      this.#showEffect({ name });
      this.#write({ op: "effect", name, fade_s: TAP_FADE_S });
    };
    return button;
  }

  #showSpeed() {
    const slider = this.#part(".speed input");
    showValue(slider, this.#part(".speed .figure"), `${Number((2 ** slider.value).toFixed(2))}×`);
  }
}
