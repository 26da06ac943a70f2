// These helpers build and fill the page. Whatever a user named gets there as text, never as markup.

export function clone(id) {
  return document.getElementById(id).content.firstElementChild.cloneNode(true);
}

/** Leaves equal text alone, so that a screen reader does not say it again. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** The daemon's messages put `commands and keys` in backticks. */
export function setMessage(element, text) {
  if (element.dataset.message === text) return;
  element.dataset.message = text;
  element.replaceChildren(
    ...(text ? text.split("`") : []).map((words, index) => {
      const part = document.createElement(index % 2 ? "code" : "span");
      part.textContent = words;
      return part;
    }),
  );
}

export function setLabel(element, label) {
  element.setAttribute("aria-label", element.title = label);
}

/**
 * Gives `parent` one child for each key, in that order, and returns them.
 * A child whose key stays is kept, and the focus with it.
 */
export function keep(parent, keys, make) {
  const wanted = new Set(keys), known = new Map();
  for (const child of [...parent.children]) {
    if (wanted.has(child.dataset.key)) known.set(child.dataset.key, child);
    else child.remove();
  }
  let next = parent.firstElementChild;
  return keys.map((key) => {
    const child = known.get(key) ?? make(key);
    child.dataset.key = key;
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
    return child;
  });
}

/** Shows or hides `part`, and notes that on the button that does so. */
export function unfold(button, part, isOpen = part.hidden) {
  part.hidden = !isOpen;
  button.setAttribute("aria-expanded", isOpen);
}

const UNDO_MS = 12_000;
let toastTimer;

/** A passing message. With `undo`, it has a button that calls it. */
export function toast(text, undo) {
  const element = document.getElementById("toast"), [words, button] = element.children;
  element.hidden = false;
  words.textContent = text;
  button.hidden = !undo;
  button.onclick = (event) => {
    shield(event);
    element.hidden = true;
    undo();
  };
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => element.hidden = true, undo ? UNDO_MS : 3000 + 60 * text.length);
}

const DOUBLE_TAP_MS = 700;
let shieldTimer;

/**
 * For a tap after which something else lies under the finger. An unseen patch covers that place
 * for a moment, and takes the second half of a double tap.
 */
export function shield({ clientX, clientY, detail: clicks }) {
  if (!clicks) return; // the keyboard
  const patch = document.getElementById("shield");
  [patch.style.left, patch.style.top, patch.hidden] = [`${clientX}px`, `${clientY}px`, false];
  patch.onmousedown = (event) => event.preventDefault(); // the focus stays where it is
  clearTimeout(shieldTimer);
  shieldTimer = setTimeout(() => patch.hidden = true, DOUBLE_TAP_MS);
}
