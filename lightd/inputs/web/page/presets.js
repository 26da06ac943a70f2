// The presets are applied with a tap. Their editor saves and deletes them, and starts a cycle.

import { clone, keep, setLabel, setText, shield, toast, unfold } from "./dom.js";
import { duration } from "./words.js";

const APPLY_FADE_S = 0.6;
const CYCLE_FADE_S = 2;

export class Presets {
  #element = document.getElementById("presets");
  #link;
  #remember;
  #showing = null;

  /** `remember` gives a function that brings back what shows now, or null if none can. */
  constructor(link, remember) {
    [this.#link, this.#remember] = [link, remember];
    this.#part(".edit").onclick = ({ target }) => unfold(target, this.#part(".editor"));
    this.#part("form").onsubmit = (event) => {
      event.preventDefault();
      this.#save(this.#part("form input").value.trim());
    };
    this.#part("ul").onchange = () => this.#offerCycle();
    this.#part(".turns button").onclick = (event) => {
      shield(event);
      const every_s = Number(this.#part("select").value);
      const cycle = { action: "cycle", names: this.#ticked(), every_s, fade_s: CYCLE_FADE_S };
      this.#send(cycle, () => unfold(this.#part(".edit"), this.#part(".editor"), false));
    };
    this.#part(".cycle button").onclick = (event) => {
      shield(event);
      this.#send({ action: "stop" });
    };
  }

  show({ presets: names, preset: showing, cycle }) {
    this.#showing = showing;
    for (const chip of keep(this.#part(".choices"), names, (name) => this.#makeChip(name))) {
      chip.setAttribute("aria-pressed", chip.dataset.key === showing);
    }
    keep(this.#part("ul"), names, (name) => this.#makeRow(name));
    setText(this.#part(".edit"), names.length ? "Presets" : "Save as a preset");
    this.#part(".editor").classList.toggle("several", names.length > 1);
    this.#offerCycle();
    this.#part(".cycle").hidden = !cycle;
    if (!cycle) return;
    const who = new Intl.ListFormat("en").format(cycle.names ?? names);
    setText(this.#part(".cycle span"), `${who} take turns every ${duration(cycle.every_s)}.`);
  }

  #part(selector) {
    return this.#element.querySelector(selector);
  }

  #send(fields, then) {
    this.#link.send(JSON.stringify(fields), { op: "preset", ...fields }, then);
  }

  #undo = () => this.#send({ action: "undo" });

  #ticked() {
    const rows = [...this.#part("ul").children];
    return rows.filter((row) => row.querySelector("input").checked).map((row) => row.dataset.key);
  }

  #offerCycle() {
    this.#part(".turns button").disabled = this.#ticked().length < 2;
  }

  #save(name) {
    const fold = (text) => text.normalize("NFKC").toUpperCase(); // as the daemon matches names
    const replaced = [...this.#part("ul").children].some((it) =>
      fold(it.dataset.key) === fold(name)
    );
    this.#send({ action: "save", name }, () => {
      this.#part("form").reset();
      if (replaced) toast(`Replaced “${name}”.`, this.#undo);
      else toast(`Saved “${name}”.`);
    });
  }

  #apply(name) {
    const undo = this.#showing ? null : this.#remember(); // a look that no preset holds
    this.#send({ action: "apply", name, fade_s: APPLY_FADE_S }, ({ skipped }) => {
      const note = skipped?.length
        ? ` It skips ${skipped.join(", ")}, no longer in the config.`
        : "";
      if (undo || note) toast(`Showing “${name}”.${note}`, undo);
    });
  }

  #makeChip(name) {
    const chip = document.createElement("button");
    chip.textContent = name;
    chip.onclick = () => this.#apply(name);
    return chip;
  }

  #makeRow(name) {
    const row = clone("preset"), remove = row.querySelector("button");
    row.querySelector("span").textContent = name;
    setLabel(row.querySelector("input"), `${name} takes a turn`);
    setLabel(remove, `Delete ${name}`);
    remove.onclick = (event) => {
      shield(event);
      this.#part(".edit").focus({ preventScroll: true }); // this button is about to go
      this.#send({ action: "delete", name }, () => toast(`Deleted “${name}”.`, this.#undo));
    };
    return row;
  }
}
