// The picker chooses one color: from a wheel, swatches or a temperature, as the dies allow.

import { fromWheel, kelvinOf, toCss, toWheel } from "./colors.js";
import { clone, keep, setLabel, setText } from "./dom.js";
import { follow, Slider } from "./slider.js";

const WHITES = {
  Candle: "1900K",
  "Warm white": "2700K",
  "Neutral white": "4000K",
  Daylight: "6500K",
};
const COLORS = {
  Red: "#ff0000",
  Orange: "#ff8000",
  Yellow: "#ffdd00",
  Green: "#00ff00",
  Cyan: "#00ffff",
  Blue: "#0000ff",
  Violet: "#9040ff",
  Pink: "#ff40a0",
  Candle: WHITES.Candle,
  "Warm white": WHITES["Warm white"],
  White: "#ffffff",
};

export class Picker {
  element = clone("picker");
  #exact = document.createElement("input");
  #temperature;
  #choose;

  /** `onPick` gets the color, and whether it came from a single tap. */
  constructor(onPick) {
    this.#choose = (color, isTap = false) => {
      this.show(color);
      onPick(color, isTap);
    };
    follow(this.#part(".wheel"), (place) => this.#pickAt(place));
    // Two sliders lie unseen under the wheel, for the keyboard and screen readers.
    const hue = this.#part(".hue"), saturation = this.#part(".saturation");
    hue.oninput = () => this.#choose(fromWheel(Number(hue.value), saturation.value / 100 || 1));
    saturation.oninput = () => this.#choose(fromWheel(Number(hue.value), saturation.value / 100));
    this.#exact.type = "color";
    setLabel(this.#exact, "Any color");
    this.#exact.oninput = () => this.#choose(this.#exact.value);
    this.#temperature = Slider.named(
      "temperature",
      (it) => `${it} K`,
      (it) => this.#choose(`${it}K`),
    );
    this.element.append(this.#temperature.element);
  }

  /** Offers what this light can show. */
  fit({ has_hues, kelvins }) {
    this.#part(".wheel").hidden = !has_hues;
    this.#temperature.element.hidden = !kelvins;
    if (kelvins) this.#offerTemperatures(...kelvins);
    let swatches = { White: COLORS.White };
    if (has_hues) swatches = COLORS;
    else if (kelvins) swatches = WHITES;
    const names = Object.keys(swatches);
    const make = (name) => name ? document.createElement("button") : this.#exact;
    const buttons = keep(this.#part(".swatches"), has_hues ? [...names, ""] : names, make);
    names.forEach((name, index) => {
      const button = buttons[index];
      button.value = swatches[name];
      button.style.background = toCss(button.value);
      setLabel(button, name);
      setText(button, has_hues ? "" : name.replace(" white", ""));
      button.onclick = () => this.#choose(button.value, true);
    });
  }

  /** With null, nothing looks chosen. */
  show(color) {
    this.#temperature.show(kelvinOf(color));
    for (const button of this.element.querySelectorAll(".swatches button")) {
      button.setAttribute("aria-pressed", button.value === color);
    }
    const knob = this.#part(".knob");
    knob.hidden = !color;
    if (!color) return;
    const [hue, saturation] = toWheel(color), angle = hue * Math.PI / 180;
    if (saturation) this.#part(".hue").value = hue;
    this.#part(".saturation").value = 100 * saturation;
    knob.style.left = `${50 + 45 * saturation * Math.sin(angle)}%`;
    knob.style.top = `${50 - 45 * saturation * Math.cos(angle)}%`;
    knob.style.background = this.#exact.value = toCss(color);
  }

  #part(selector) {
    return this.element.querySelector(selector);
  }

  #pickAt({ clientX, clientY }) {
    const { left, top, width } = this.#part(".wheel").getBoundingClientRect();
    const x = 2 * (clientX - left) / width - 1, y = 2 * (clientY - top) / width - 1;
    // The outer tenth is all fully saturated, so that a finger can find a pure color.
    const saturation = Math.min(Math.hypot(x, y) / 0.9, 1);
    this.#choose(fromWheel((Math.atan2(x, -y) * 180 / Math.PI + 360) % 360, saturation));
  }

  #offerTemperatures(warmest, coolest) {
    this.#temperature.setSpan(warmest, coolest, 50);
    const stop = (share) => toCss(`${Math.round(warmest + share * (coolest - warmest))}K`);
    const stops = [0, 0.2, 0.4, 0.6, 0.8, 1].map(stop);
    this.element.style.setProperty("--spectrum", `linear-gradient(to right, ${stops})`);
  }
}
