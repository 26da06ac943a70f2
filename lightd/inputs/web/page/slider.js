// Sliders and the wheel follow a tap or a sideways drag, and leave a scroll to the browser.

import { clone, setText } from "./dom.js";

const SLOP_PX = 10; // a finger that has moved less has not shown what it wants
const THUMB_PX = 26; // as in controls.css

/**
 * Calls `pick` with each place that is meant, and gives a function that says whether a drag is on.
 * A browser's own slider jumps to a finger as it lands, before it is known to be a scroll.
 */
export function follow(element, pick) {
  let landed = null, isDragging = false;
  element.onpointerdown = (event) => {
    if (event.button || !event.isPrimary) return;
    element.setPointerCapture(event.pointerId);
    landed = event;
    isDragging = event.pointerType === "mouse";
    if (isDragging) pick(event);
  };
  element.onpointermove = (event) => {
    if (event.pointerId !== landed?.pointerId || !event.buttons) return;
    const across = Math.abs(event.clientX - landed.clientX);
    const down = Math.abs(event.clientY - landed.clientY);
    isDragging ||= across > SLOP_PX && across > 1.5 * down;
    if (isDragging) pick(event);
    else if (down > SLOP_PX) landed = null;
  };
  element.onpointerup = element.onpointercancel = ({ type }) => {
    if (isDragging || type === "pointercancel") landed = null;
    isDragging = false;
  };
  element.onclick = () => { // which a touch that only stops a scroll does not give
    if (landed) pick(landed);
    landed = null;
  };
  return () => isDragging;
}

/** The input is for the eye, the keyboard and screen readers. Pointers go to the rail around it. */
export class Slider {
  #input;
  #stops = null;
  #wording;
  #isDragging;

  /** One with its name above it. */
  static named(name, wording, onChange) {
    const element = clone("slider");
    element.classList.add(name);
    element.querySelector(".name").textContent = name;
    element.querySelector("input").setAttribute("aria-label", name);
    return new Slider(element, wording, onChange);
  }

  /** It runs from 0 to 100, unless it is given a span or stops. */
  constructor(element, wording, onChange) {
    this.element = element;
    this.#wording = wording;
    const input = this.#input = element.querySelector("input");
    this.setSpan(0, 100, 1);
    input.oninput = () => {
      const value = this.#stops?.[input.value] ?? Number(input.value);
      this.#draw(value);
      onChange(value);
    };
    this.#isDragging = follow(input.parentElement, ({ clientX, type }) => {
      const { left, width } = input.getBoundingClientRect(), before = input.value;
      const share = (clientX - left - THUMB_PX / 2) / (width - THUMB_PX);
      input.value = Number(input.min) + share * (input.max - input.min);
      if (type === "pointerdown" || input.value !== before) input.oninput();
    });
  }

  setSpan(min, max, step) {
    Object.assign(this.#input, { min, max, step });
  }

  /** For values that are not evenly spaced. */
  setStops(stops) {
    this.#stops = stops;
    this.setSpan(0, stops.length - 1, 1);
  }

  /** With null it has no thumb. A value between two stops, or past the end, is worded as it is. */
  show(value) {
    if (this.#isDragging()) return;
    if (value !== null) {
      const misses = this.#stops?.map((stop) => Math.abs(stop - value));
      this.#input.value = misses?.indexOf(Math.min(...misses)) ?? value;
    }
    this.#draw(value);
  }

  #draw(value) {
    const input = this.#input, text = value === null ? "not set" : this.#wording(value);
    input.style.setProperty("--share", (input.value - input.min) / (input.max - input.min));
    input.setAttribute("aria-valuetext", text);
    input.classList.toggle("unset", value === null);
    setText(this.element.querySelector(".figure"), text);
  }
}
