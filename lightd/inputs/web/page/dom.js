// Small helpers. Whatever a user named reaches the page as text, never as markup.

export function clone(id) {
  return document.getElementById(id).content.firstElementChild.cloneNode(true);
}

/** Leaves equal text alone, so that a screen reader does not say it again. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function setLabel(element, label) {
  element.setAttribute("aria-label", label);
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

/** Colors a slider's track up to its thumb, and words its value for the eye and the ear. */
export function showValue(slider, figure, text) {
  const share = (slider.value - slider.min) / (slider.max - slider.min);
  slider.style.setProperty("--share", share);
  slider.setAttribute("aria-valuetext", text);
  setText(figure, text);
}

let toastTimer;

export function toast(text) {
  const element = document.getElementById("toast");
  element.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => element.textContent = "", 3000 + 60 * text.length);
}
