// The panel chooses a light's color or effect. There is one, which moves to the chosen card.

import { toCss } from "./colors.js";
import { clone, keep, setText, shield } from "./dom.js";
import { makeTile, Palette } from "./palette.js";
import { Picker } from "./picker.js";
import { Slider } from "./slider.js";
import { count } from "./words.js";

const TAP_FADE_S = 0.3;
const NO_EFFECT = "none";
const SPEEDS = [0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 8, 10, 20, 50, 100];
const SIZES = [1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 75, 100, 150, 200, 300, 500];

export class Panel {
  element = clone("panel");
  card = null;
  tab = "color";
  #effects = {}; // the default settings of each, by name
  #picker = new Picker((color, isTap) => {
    this.card.change({ color }, isTap ? TAP_FADE_S : 0, { effect: null });
  });
  #palette = new Palette((colors) => {
    const card = this.card, before = { effect: card.light.effect, colors: card.light.colors };
    card.change({ colors });
    return () => card.change(before);
  });
  #speed = Slider.named("speed", wordSpeed, (speed) => this.card.change({ speed }));
  #size = Slider.named("size", (it) => count(it, "pixel"), (size) => this.card.change({ size }));
  #value = Slider.named("value", (it) => `${it}%`, (it) => this.card.change({ value: it / 100 }));

  constructor() {
    this.#speed.setStops(SPEEDS);
    this.#part(".color").append(this.#picker.element);
    const settings = [this.#value, this.#speed, this.#size, this.#palette];
    this.#part(".effects").append(...settings.map((it) => it.element));
    for (const tab of this.#part(".tabs").children) {
      tab.onclick = (event) => {
        shield(event); // on a phone the panel's height changes
        this.open(this.card, tab.value);
      };
    }
    this.#part(".close").onclick = (event) => {
      shield(event);
      this.#dismiss();
    };
    addEventListener("keydown", ({ key }) => key === "Escape" && this.#dismiss());
  }

  /** Moves to a card, or with null closes. */
  open(card, tab = this.tab) {
    if (card !== this.card) {
      this.card?.hold(null);
      this.element.remove();
      this.#palette.edit(null);
    }
    [this.card, this.tab] = [card, tab];
    card?.hold(this);
    this.show();
    if (this.#isSheet) this.#keepCardInSight();
  }

  setEffects(effects) {
    this.#effects = effects;
    this.show();
  }

  show() {
    if (!this.card) return;
    const { name, light } = this.card;
    setText(this.#part(".title"), name);
    for (const tab of this.#part(".tabs").children) {
      tab.setAttribute("aria-selected", tab.value === this.tab);
      this.#part(`.tab.${tab.value}`).hidden = tab.value !== this.tab;
    }
    this.#picker.fit(light);
    this.#picker.show(light.effect ? null : light.color);
    this.#showTiles(light);
    this.#showSettings(light);
  }

  #part(selector) {
    return this.element.querySelector(selector);
  }

  /** On a phone it lies over the foot of the screen, and has a button that closes it. */
  get #isSheet() {
    return this.#part(".close").offsetWidth > 0;
  }

  #dismiss() {
    if (!this.#isSheet) return;
    this.card.opener(this.tab).focus({ preventScroll: true });
    this.open(null);
  }

  /** So that one sees what a choice does. Of a tall card, the foot matters more. */
  #keepCardInSight() {
    const { top, bottom } = this.card.element.getBoundingClientRect();
    const hidden = bottom + 10 - (innerHeight - this.element.offsetHeight);
    scrollBy(0, Math.max(hidden, Math.min(top - 10, 0)));
  }

  #showTiles({ effect, color, mixed, lit }) {
    const chosen = effect ?? (mixed ? null : NO_EFFECT);
    const make = (name) => {
      const button = makeTile(name === NO_EFFECT ? "solid" : name);
      button.querySelector("i").dataset.effect = name;
      button.onclick = () => this.#start(name);
      return button;
    };
    const tiles = keep(this.#part(".tiles"), [NO_EFFECT, ...Object.keys(this.#effects)], make);
    for (const tile of tiles) tile.setAttribute("aria-pressed", tile.dataset.key === chosen);
    tiles[0].querySelector("i").style.background = toCss(color && lit ? color : "3000K");
  }

  #start(effect) {
    const isNew = effect !== this.card.light.effect;
    const settings = effect === NO_EFFECT ? { effect: null } : isNew && this.#effects[effect];
    this.#palette.edit(null);
    this.card.change({ effect }, TAP_FADE_S, settings);
  }

  /** Only those that the running effect has a use for. */
  #showSettings(light) {
    const own = this.#effects[light.effect] ?? {}, uses = (key) => (own[key] ?? null) !== null;
    this.#speed.element.hidden = !uses("speed");
    this.#size.element.hidden = !uses("size") || light.pixels === 1;
    this.#value.element.hidden = !uses("value");
    this.#palette.element.hidden = !own.colors?.length || !light.kelvins;
    this.#size.setStops(SIZES.filter((it) => it <= light.pixels));
    this.#speed.show(light.speed);
    this.#size.show(light.size);
    this.#value.show(light.value === null ? null : Math.round(100 * light.value));
    if (this.#palette.element.hidden) return;
    this.#palette.fit(light, own.colors);
    this.#palette.show(light.colors ?? own.colors);
  }
}

function wordSpeed(speed) {
  return speed ? `${Number(speed.toPrecision(3))}×` : "still";
}
