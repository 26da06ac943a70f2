// This module puts the page together, and keeps it in step with the daemon.

import { Card } from "./card.js";
import { keep, setMessage, setText, shield, toast } from "./dom.js";
import { fieldsOf, Link } from "./link.js";
import { Panel } from "./panel.js";
import { Presets } from "./presets.js";
import { moment, plain, sentence } from "./words.js";

const FEW_LIGHTS = 8; // more get a search field
const ALL_FADE_S = 0.25;
const LIGHT_FIELDS = "target on brightness color effect colors speed size value".split(" ");

const byId = (id) => document.getElementById(id);
const main = document.querySelector("main");
const isWide = matchMedia("(min-width: 900px)"); // as in panel.css
const cards = new Map();
const inView = new Set();
let version = null;

const link = new Link({
  state: showState,
  picture: (name, rgb) => cards.get(name)?.preview.show(rgb),
  refused: (text) => toast(sentence(text)),
  stale: () => showLink("stale", "Connecting…"),
  away: (why) => showLink("away", sentence(why)),
  locked: askForPassword,
});
const panel = new Panel();
const presets = new Presets(link, rememberLights);

// Only the previews on the screen are sent, which keeps hundreds of segments cheap.
const viewport = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    inView[isIntersecting ? "add" : "delete"](target.dataset.key);
  }
  link.watch([...inView]);
}, { rootMargin: "100px" });

/** A card that is ahead is shown again even without news, so that a refused change springs back. */
function showState(changes) {
  const parts = new Map(Object.entries(changes)), daemon = parts.get("");
  if (daemon) showDaemon(daemon);
  for (const [name, card] of cards) if (parts.has(name) || card.isAhead) card.show(parts.get(name));
  if (daemon) {
    panel.setEffects(daemon.effect_settings);
    filter();
  }
  showLink("live", "");
}

function showDaemon(daemon) {
  version ??= daemon.version;
  if (version !== daemon.version) location.reload(); // a page may stay open through an upgrade
  document.title = `Lights · ${daemon.host}`;
  setText(byId("host"), daemon.simulated ? "simulated strips" : daemon.host);
  main.hidden = byId("all").hidden = false;
  byId("login").hidden = true;
  showProblems(daemon);
  notePassword(daemon.has_password);
  presets.show(daemon);
  showSchedule(daemon.schedule);
  const names = new Set(daemon.targets);
  for (const [name, card] of cards) {
    if (names.has(name)) continue;
    if (panel.card === card) panel.open(null);
    viewport.unobserve(card.element);
    inView.delete(name);
    cards.delete(name);
  }
  keep(byId("cards"), daemon.targets, makeCard);
  byId("find").hidden = names.size <= FEW_LIGHTS;
}

function showProblems({ errors, warnings, reload_error }) {
  const problems = Object.entries(errors).map((
    [name, text],
  ) => [`Error in ${name}: ${text}`, "error"]);
  if (reload_error) {
    problems.push([
      `The last reload failed, so the old config is in use.\n${reload_error}`,
      "error",
    ]);
  }
  const isAboutReload = (text) => reload_error && text.includes(reload_error.split("\n")[0]);
  for (const text of new Set(warnings)) {
    if (!isAboutReload(text)) problems.push([sentence(text), ""]);
  }
  keep(byId("problems"), problems.map((it) => JSON.stringify(it)), (key) => {
    const item = document.createElement("li"), [text, tone] = JSON.parse(key);
    item.className = `note ${tone}`;
    setMessage(item.appendChild(document.createElement("p")), text);
    return item;
  });
}

/** Whoever knew these lights as locked is told once that they no longer are. */
function notePassword(hasPassword) {
  try {
    if (hasPassword) localStorage.wasLocked = true;
    byId("unlocked").hidden = hasPassword || !localStorage.wasLocked;
  } catch {
    // This browser is set to store nothing.
  }
}

function showSchedule(schedule) {
  const coming = Object.entries(schedule).filter(([, it]) => it.next);
  const [first] = coming.map(([name, it]) => ({ name, at: new Date(it.next) }))
    .sort((one, other) => one.at - other.at);
  byId("next").hidden = !first;
  if (first) setText(byId("next"), `Next: ${first.name}, ${moment(first.at)}`);
}

function makeCard(name) {
  const card = new Card(name, link, (card, tab, event) => {
    if (isWide.matches) return panel.open(card, tab);
    shield(event); // the panel comes up under the finger
    panel.open(panel.card === card && panel.tab === tab ? null : card, tab);
  });
  cards.set(name, card);
  viewport.observe(card.element);
  return card.element;
}

/** Writing a reading back brings its light back, unless that holds a picture. Larger ones go first. */
function rememberLights() {
  const readings = [...cards].map(([target, { light }]) => ({ ...light, target }));
  const isPicture = ({ name, color, effect }) => name === "default" && !color && !effect;
  if (!readings.some((it) => it.on) || readings.some((it) => it.layers.some(isPicture))) {
    return null;
  }
  readings.sort((one, other) => other.pixels - one.pixels);
  return () => {
    for (const reading of readings) {
      link.send(`undo ${reading.target}`, { op: "light", ...fieldsOf(reading, LIGHT_FIELDS) });
    }
  };
}

/** On a wide screen the panel is always open, for one of the cards that show. */
function filter() {
  const wanted = byId("find").hidden ? "" : plain(byId("find").value);
  for (const [name, { element }] of cards) element.hidden = !plain(name).includes(wanted);
  const first = [...cards.values()].find((card) => !card.element.hidden) ?? null;
  byId("no-match").hidden = Boolean(first);
  if (!panel.card || panel.card.element.hidden) panel.open(isWide.matches ? first : null);
}

/** A "stale" page keeps taps until it is "live" again. One that is "away" takes none. */
function showLink(state, text) {
  document.body.dataset.link = state;
  setMessage(byId("away"), text);
  main.inert = byId("all").inert = state === "away";
}

function askForPassword() {
  showLink("locked", "");
  notePassword(true);
  main.hidden = byId("all").hidden = true;
  if (!byId("login").hidden) return;
  byId("login").hidden = false;
  byId("password").focus();
}

byId("login").onsubmit = async (event) => {
  event.preventDefault();
  setText(byId("login-error"), "");
  const refusal = await link.unlock(byId("password").value);
  if (refusal) setText(byId("login-error"), sentence(refusal));
  byId("password").value = "";
};
byId("unlocked").querySelector("button").onclick = (event) => {
  shield(event);
  delete localStorage.wasLocked;
  notePassword(false);
};
byId("all-on").onclick = () => {
  link.send("all", { op: "light", target: "*", on: true, fade_s: ALL_FADE_S });
};
byId("all-off").onclick = () => link.send("all", { op: "light", on: false, fade_s: ALL_FADE_S });
byId("find").oninput = filter;
isWide.onchange = () => {
  panel.open(null);
  filter();
};
link.connect();
