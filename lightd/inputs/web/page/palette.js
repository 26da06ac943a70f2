// The palette edits an effect's list of colors, and offers ready ones.

import { toBands, toCss } from "./colors.js";
import { clone, keep, setLabel, shield, toast } from "./dom.js";
import { Picker } from "./picker.js";

const MOST_COLORS = 16;
const READY = {
  Christmas: ["#ff0000", "#00c020", "2700K"],
  Candy: ["#ff0000", "#ffffff"],
  Gold: ["1900K", "#ffa020", "2700K"],
  Sunset: ["#ffa000", "#ff3020", "#e01080", "#6020ff"],
  Spooky: ["#ff5000", "#7000ff"],
  Ocean: ["#0020ff", "#0090ff", "#00ffc0"],
  Party: ["#ff0060", "#ffb000", "#00ff50", "#00a0ff", "#9020ff"],
};
const READY_WHITES = {
  Embers: ["1800K", "2400K"],
  Dawn: ["1800K", "3000K", "6500K"],
  Frost: ["4500K", "6500K"],
};

export class Palette {
  element = clone("palette");
  #colors = [];
  #editing = null; // the place in the list of the color that the picker shows
  #ready = {};
  #picker = new Picker((color) => this.#splice(this.#editing, 1, color));
  #onChange;

  /** `onChange` gets the new list, and gives a function that brings the old one back. */
  constructor(onChange) {
    this.#onChange = onChange;
    this.#part(".editing").append(this.#picker.element);
    this.#part(".add").onclick = (event) => {
      shield(event);
      this.#splice(this.#colors.length, 0, this.#newColor());
      this.edit(this.#colors.length - 1);
    };
    this.#part(".earlier").onclick = () => this.#move(-1);
    this.#part(".later").onclick = () => this.#move(1);
    this.#part(".drop").onclick = (event) => {
      shield(event);
      toast("Removed a color.", this.#splice(this.#editing, 1));
      this.edit(null);
    };
    this.#part(".done").onclick = (event) => {
      shield(event);
      this.edit(null);
    };
  }

  /** Offers what this light can show, after the effect's own colors. */
  fit(light, own) {
    this.#picker.fit(light);
    this.#ready = { Original: own, ...light.has_hues ? READY : READY_WHITES };
    for (const button of keep(this.#part(".ready"), Object.keys(this.#ready), makeTile)) {
      const name = button.dataset.key, colors = this.#ready[name];
      button.querySelector("i").style.background = toBands(colors);
      button.onclick = () => {
        if (isSame(colors, this.#colors)) return;
        const wasReady = Object.values(this.#ready).some((it) => isSame(it, this.#colors));
        const undo = this.#splice(0, MOST_COLORS, ...colors);
        if (!wasReady) toast(`Replaced your colors with ${name}.`, undo);
      };
    }
  }

  show(colors) {
    this.#colors = colors;
    if (this.#editing >= colors.length) this.#editing = null;
    const editing = this.#editing, places = colors.map((_, index) => String(index));
    const make = () => document.createElement("button");
    keep(this.#part(".colors"), places, make).forEach((button, index) => {
      button.style.background = toCss(colors[index]);
      setLabel(button, `Color ${index + 1}: ${colors[index]}`);
      button.setAttribute("aria-pressed", index === editing);
      button.onclick = () => this.edit(index === editing ? null : index);
    });
    for (const button of this.#part(".ready").children) {
      button.setAttribute("aria-pressed", isSame(this.#ready[button.dataset.key], colors));
    }
    this.#part(".add").hidden = colors.length >= MOST_COLORS;
    this.#part(".ready").hidden = editing !== null;
    this.#part(".editing").hidden = editing === null;
    if (editing === null) return;
    this.#part(".editing").setAttribute("aria-label", `Color ${editing + 1}`);
    this.#part(".earlier").disabled = editing === 0;
    this.#part(".later").disabled = editing === colors.length - 1;
    this.#part(".drop").disabled = colors.length === 1;
    this.#picker.show(colors[editing]);
  }

  /** Opens the picker for the color at that place, or with null closes it. */
  edit(index) {
    const hadFocus = this.#part(".editing").contains(document.activeElement);
    this.#editing = index;
    this.show(this.#colors);
    if (index !== null) this.element.scrollIntoView({ block: "nearest" });
    else if (hadFocus) this.#part(".colors button")?.focus({ preventScroll: true });
  }

  #part(selector) {
    return this.element.querySelector(selector);
  }

  #splice(index, removed, ...added) {
    const colors = [...this.#colors];
    colors.splice(index, removed, ...added);
    this.show(colors);
    return this.#onChange(colors);
  }

  #move(step) {
    const first = Math.min(this.#editing, this.#editing + step);
    this.#editing += step;
    this.#splice(first, 2, this.#colors[first + 1], this.#colors[first]);
  }

  /** One that the list does not have yet, so that the light shows that it was added. */
  #newColor() {
    const choices = Object.values(this.#ready).flat();
    return choices.find((it) => !this.#colors.includes(it)) ?? choices[0];
  }
}

const isSame = (colors, others) => colors.join() === others.join();

export function makeTile(name) {
  const button = clone("effect");
  button.querySelector("span").textContent = name.replaceAll("_", " ");
  return button;
}
