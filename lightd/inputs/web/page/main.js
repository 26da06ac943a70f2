// Puts the page together, and keeps it in step with the daemon.

import { Card } from "./card.js";
import { clone, keep, setText, toast } from "./dom.js";
import { Link } from "./link.js";
import { Panel } from "./panel.js";
import { Presets } from "./presets.js";

const FEW_TARGETS = 8; // more get a search field
const ALL_FADE_S = 0.25;

const byId = (id) => document.getElementById(id);
const main = document.querySelector("main");
const isWide = matchMedia("(min-width: 900px)"); // as in panel.css
const cards = new Map();
const inView = new Set();

const link = new Link({
  state: showState,
  picture: (name, rgb) => cards.get(name)?.preview.show(rgb),
  refused: toast,
  away: () => setAway(true),
  locked: askForPassword,
});
const panel = new Panel(link);
const presets = new Presets(link);

// Only the previews on the screen are sent, which keeps hundreds of segments cheap.
const viewport = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    inView[isIntersecting ? "add" : "delete"](target.dataset.key);
  }
  link.watch([...inView]);
}, { rootMargin: "100px" });

/** After a reply every card is shown again, so that a refused change springs back. */
function showState(changes, wasAnswered) {
  const parts = new Map(Object.entries(changes)), daemon = parts.get("");
  if (daemon) showDaemon(daemon);
  for (const [name, card] of cards) {
    if (parts.has(name) || (wasAnswered && inView.has(name))) card.show(parts.get(name));
  }
  if (daemon) chooseFirst();
  panel.show(daemon?.effects);
  setAway(false);
}

function showDaemon(daemon) {
  document.title = `${daemon.host} · lightd`;
  setText(byId("host"), daemon.simulated ? "simulated strips" : daemon.host);
  main.hidden = byId("all").hidden = false;
  byId("login").hidden = true;
  showProblems(daemon);
  presets.show(daemon.presets);
  const names = new Set(daemon.targets);
  for (const [name, card] of cards) {
    if (names.has(name)) continue;
    if (panel.card === card) panel.moveTo(null);
    viewport.unobserve(card.element);
    inView.delete(name);
    cards.delete(name);
  }
  keep(byId("cards"), daemon.targets, makeCard);
  byId("find").hidden = names.size <= FEW_TARGETS;
  filter();
}

function showProblems({ errors, warnings }) {
  const problems = [
    ...Object.entries(errors).map(([name, text]) => [`Error in ${name}:`, text, "error"]),
    ...[...new Set(warnings)].map((text) => ["Warning:", text, "warning"]),
  ];
  keep(byId("problems"), problems.map((it) => JSON.stringify(it)), (key) => {
    const item = clone("problem"), [title, text, kind] = JSON.parse(key);
    item.classList.add(kind);
    item.querySelector("strong").textContent = `${title} `;
    text.split("`").forEach((words, index) => {
      const part = document.createElement(index % 2 ? "code" : "span");
      item.appendChild(part).textContent = words;
    });
    return item;
  });
}

function makeCard(name) {
  const toggle = (card) => panel.moveTo(panel.card === card && !isWide.matches ? null : card);
  const card = new Card(name, link, toggle);
  cards.set(name, card);
  viewport.observe(card.element);
  return card.element;
}

/** On a phone an open panel would push the other lights off the screen. */
function chooseFirst() {
  const [first] = cards.values();
  if (first && !panel.card && (isWide.matches || cards.size === 1)) panel.moveTo(first);
}

function filter() {
  const wanted = byId("find").hidden ? "" : byId("find").value.trim().toLowerCase();
  for (const [name, { element }] of cards) element.hidden = !name.toLowerCase().includes(wanted);
  const shown = [...cards.values()].filter((card) => !card.element.hidden);
  byId("no-match").hidden = shown.length > 0;
  if (panel.card?.element.hidden && shown.length) panel.moveTo(isWide.matches ? shown[0] : null);
}

function setAway(isAway) {
  setText(byId("away"), isAway ? "lightd is not answering. Reconnecting…" : "");
  main.inert = byId("all").inert = isAway;
}

function askForPassword() {
  setAway(false);
  main.hidden = byId("all").hidden = true;
  byId("login").hidden = false;
  byId("password").focus();
}

byId("login").onsubmit = async (event) => {
  event.preventDefault();
  setText(byId("login-error"), "");
  const refusal = await link.unlock(byId("password").value);
  if (refusal) setText(byId("login-error"), `${refusal[0].toUpperCase()}${refusal.slice(1)}.`);
  byId("password").value = "";
};
for (const [id, on] of [["all-on", true], ["all-off", false]]) {
  byId(id).onclick = () => link.send("all", { op: "set", on, fade_s: ALL_FADE_S });
}
byId("find").oninput = filter;
isWide.onchange = chooseFirst;
link.connect();
