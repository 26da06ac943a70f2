// A card shows one light, and is the way by which every change to it goes to the daemon.

import { toBands, toCss } from "./colors.js";
import { Details } from "./details.js";
import { clone, setLabel, setMessage, setText, shield, unfold } from "./dom.js";
import { Preview } from "./preview.js";
import { Slider } from "./slider.js";
import { amps, capital, duration, percent, sentence } from "./words.js";

const SWITCH_FADE_S = 0.25;
const LONG_FADE_S = 1; // the page's own are shorter, and not worth a word
let made = 0;

export class Card {
  element = clone("card");
  #told = null; // the light, as the daemon last described it
  #ahead = new Map(); // by a request's key, what it will change there
  #panel = null;
  #link;
  #details;
  #brightness;

  constructor(name, link, onOpen) {
    this.name = name;
    this.#link = link;
    this.preview = new Preview(this.#part(".stage"));
    this.#details = new Details(this.#part(".details"), name, link);
    const title = this.#part("h2");
    title.textContent = name;
    title.id = `target-${made++}`;
    this.element.setAttribute("aria-labelledby", title.id);
    this.#part(".stage").setAttribute("aria-label", `Live preview of ${name}`);
    this.#part(".switch").onclick = () => this.change({ on: !this.light.on }, SWITCH_FADE_S);
    this.#brightness = new Slider(this.#part(".brightness"), (it) => percent(it / 100), (it) => {
      this.change({ brightness: it / 100 });
    });
    for (const tab of ["color", "effects"]) {
      setLabel(this.opener(tab), `${capital(tab)} of ${name}`);
      this.opener(tab).onclick = (event) => onOpen(this, tab, event);
    }
    this.#part(".stage").onclick = (event) => {
      onOpen(this, this.light.effect ? "effects" : "color", event);
    };
    this.#part(".more").onclick = ({ target }) => {
      unfold(target, this.#part(".details"));
      this.show();
    };
    this.hold(null);
  }

  /** As the controls show it, which just after a tap is ahead of the daemon. */
  get light() {
    return Object.assign({}, this.#told, ...this.#ahead.values());
  }

  /** Sends op `light`. Until it is answered, the controls show `fields` and then `expected`. */
  change(fields, fade_s = 0, expected = {}) {
    const key = JSON.stringify([this.name, ...Object.keys(fields)]);
    const earlier = this.#ahead.get(key);
    this.#ahead.delete(key);
    this.#ahead.set(key, { ...earlier, ...fields, ...expected });
    this.#link.send(key, { op: "light", target: this.name, ...fields, fade_s });
    this.show();
  }

  get isAhead() {
    return this.#ahead.size > 0;
  }

  opener(tab) {
    return this.#part(`.open[value=${tab}]`);
  }

  /** The panel, or null when that leaves. It comes next for the keyboard and screen readers. */
  hold(panel) {
    if (panel && !this.#panel) this.element.append(panel.element);
    this.#panel = panel;
    this.element.classList.toggle("chosen", Boolean(panel));
    for (const tab of ["color", "effects"]) {
      this.opener(tab).setAttribute("aria-expanded", panel?.tab === tab);
    }
  }

  show(told = this.#told) {
    this.#told = told;
    for (const key of this.#ahead.keys()) if (!this.#link.isPending(key)) this.#ahead.delete(key);
    const light = this.light, { kind, pixels, width, on, color, effect } = light;
    this.element.classList.toggle("wide", kind !== "segment" || Boolean(width));
    this.element.classList.toggle("off", !on);
    setText(this.#part(".about"), summary(light));
    this.#part(".switch").setAttribute("aria-checked", on);
    this.preview.reshape(pixels, width);
    this.#brightness.show(100 * light.brightness);
    const dots = [...this.element.querySelectorAll(".open .dot")];
    dots[0].style.background = color && !effect ? toCss(color) : "";
    dots[1].dataset.effect = effect ?? "";
    dots[1].style.background = effect && light.colors?.length > 1 ? toBands(light.colors) : "";
    this.#showWhy(why(told));
    if (!this.#part(".details").hidden) this.#details.show(told);
    this.#panel?.show();
  }

  /** The panel comes after these parts, so it never shadows them. */
  #part(selector) {
    return this.element.querySelector(selector);
  }

  #showWhy({ text, label, cure, tone } = {}) {
    const line = this.#part(".why"), [words, button] = line.children;
    line.hidden = !text;
    line.className = `note why ${tone ?? ""}`;
    setMessage(words, text ?? "");
    button.hidden = !cure;
    setText(button, label ?? "");
    button.onclick = (event) => {
      shield(event);
      this.#link.send(`cure ${this.name}`, { op: "light", target: this.name, ...cure });
    };
  }
}

function summary({ on, effect, mixed, fade_s }) {
  if (fade_s > LONG_FADE_S) return `${on ? "Fading" : "Fading out"}, ${duration(fade_s)} left`;
  if (!on) return "Off";
  if (effect) return capital(effect.replaceAll("_", " "));
  return mixed ? "Several colors" : "On";
}

/** Why the light is not what was chosen, if it is not, with the change that cures that. */
function why({ on, lit, error, cover, taken_from, limited }) {
  if (error) return { text: sentence(error), tone: "error" };
  if (cover && (on || lit)) {
    const text = `${coverName(cover)} ${
      cover.whole ? "is showing here instead" : "covers part of this light"
    }.`;
    return { text, label: "Take back", cure: { take_over: true } };
  }
  if (taken_from.length) {
    const names = taken_from.map((it) => it === "default" ? "a program" : `“${it}”`);
    const text = `You took this light back from ${names.join(" and ")}.`;
    return { text, label: "Hand over", cure: { take_over: false }, tone: "calm" };
  }
  if (lit && limited) {
    const { strip, max_ma, brightness } = limited;
    const text = `${strip} is dimmed to ${percent(brightness)}, to stay within ${amps(max_ma)}. ` +
      "If its supply gives more, raise `max_ma`.";
    const cure = brightness ? { target: strip, brightness } : null;
    return { text, label: `Set ${percent(brightness)}`, cure };
  }
}

function coverName({ layer, sender, live }) {
  if (layer === "default") return sender ? `A program (${sender})` : "A program";
  return `${live ? "The stream " : ""}“${layer}”${sender ? ` from ${sender}` : ""}`;
}
