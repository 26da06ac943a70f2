// Presets: apply, save and delete.

import { clone, keep, setLabel, toast } from "./dom.js";

const APPLY_FADE_S = 0.6;

export class Presets {
  #list = document.querySelector("#presets ul");
  #form = document.querySelector("#presets form");
  #link;

  constructor(link) {
    this.#link = link;
    this.#form.onsubmit = (event) => {
      event.preventDefault();
      const name = this.#form.querySelector("input").value.trim();
      this.#send({ action: "save", name }, () => {
        this.#form.reset();
        toast(`Saved “${name}”.`);
      });
    };
  }

  show(names) {
    keep(this.#list, names, (name) => this.#make(name));
  }

  #send(fields, then) {
    this.#link.send(JSON.stringify(fields), { op: "preset", ...fields }, then);
  }

  #make(name) {
    const item = clone("preset"), [apply, remove] = item.children;
    apply.textContent = name;
    apply.onclick = () =>
      this.#send({ action: "apply", name, fade_s: APPLY_FADE_S }, ({ skipped }) => {
        if (skipped?.length) toast(`Skipped, as no longer in the config: ${skipped.join(", ")}.`);
      });
    // Deleting cannot be undone, so it takes a second tap.
    const arm = (isArmed) => {
      remove.textContent = isArmed ? "Delete?" : "";
      setLabel(remove, remove.title = isArmed ? `Delete ${name}? Press again` : `Delete ${name}`);
    };
    arm(false);
    remove.onblur = () => arm(false);
    remove.onclick = () => {
      remove.focus(); // Safari would not, and so never blur
      if (!remove.textContent) return arm(true);
      this.#form.querySelector("button").focus();
      this.#send({ action: "delete", name }, () => toast(`Deleted “${name}”.`));
    };
    return item;
  }
}
