// The overview: a tile for each page, with its picture and how far it has come.

import { ask, book, languageName } from "./api.js";
import { $, counted, element } from "./dom.js";
import { on } from "./lines.js";
import { at, go, showing } from "./position.js";
import { chooseLanguage } from "./reading.js";

const STATES = {
  unread: "Not read yet",
  read: "Read",
  started: "Being proofread",
  done: "Proofread",
  blank: "No text",
  failed: "Could not be read",
};
const grid = $("#overview");
let tiles = new Map();
let asking = false;
let askAgain = false;

class Tile {
  constructor({ id, name }) {
    this.id = id;
    this.image = element("img", { alt: "", loading: "lazy" });
    this.image.onerror = () => (this.image.style.visibility = "hidden");
    this.image.onload = () => (this.image.style.visibility = "");
    this.number = element("b");
    this.state = element("span", { className: "state" });
    this.bar = element("progress", { ariaLabel: "Confirmed lines" });
    this.remarks = element("span", { className: "remarks" });
    const label = element("span", { className: "name" }, this.number, element("bdi", {}, name));
    const parts = [this.image, label, this.state, this.bar, this.remarks];
    this.button = element("button", { title: name }, ...parts);
    this.element = element("li", {}, this.button);
  }

  update(number, { state, error, waits, confirmed, lines, unreadAreas, rotation, ...about }) {
    this.element.className = state;
    this.number.textContent = number;
    this.state.textContent = STATES[state] + (state === "started" ? `: ${confirmed}/${lines}` : "");
    this.bar.value = lines ? confirmed / lines : 0;
    const remarks = [
      error,
      waits && state !== "unread" && "To be read again",
      book.language === "auto" && lines && languageName(about.language),
      unreadAreas && counted(unreadAreas, "unread area"),
      about.likelierLanguage && `Looks like ${languageName(about.likelierLanguage)}`,
    ];
    this.remarks.textContent = remarks.filter(Boolean).join("\n");
    const view = lines === 0 ? "page" : "proofread";
    this.button.onclick = () => go({ view, page: this.id });
    const source = `/api/pages/${this.id}/thumbnail?turn=${rotation ?? 0}`;
    if (this.image.getAttribute("src") !== source) this.image.src = source;
  }
}

function showSummary(states) {
  const counts = Object.entries(STATES).flatMap(([state, name]) => {
    const { length } = states.filter((each) => each.state === state);
    return length ? [element("span", { className: state }, `${name}: ${length}`)] : [];
  });
  const total = states.length ? counted(states.length, "page") : "The book has no pages yet.";
  $("#summary").replaceChildren(element("b", {}, total), ...counts);
}

/** A book that was read in the wrong language is put right with one click. */
function offerLanguage(states) {
  const hints = states.filter(({ waits }) => !waits).map((each) => each.likelierLanguage);
  const groups = [...Map.groupBy(hints.filter(Boolean), (code) => code)];
  const [code, pages] = groups.sort((a, b) => b[1].length - a[1].length)[0] ?? [];
  $("#likelier").hidden = !code;
  if (!code) return;
  const [name, verb] = [languageName(code), pages.length === 1 ? "looks" : "look"];
  $("#likelier span").textContent = `${counted(pages.length, "page")} ${verb} like ${name}.`;
  $("#likelier button").textContent = `Set the book to ${name}`;
  $("#likelier button").onclick = () => chooseLanguage(code);
}

function draw(states) {
  const old = tiles;
  tiles = new Map(book.pages.map((page) => [page.id, old.get(page.id) ?? new Tile(page)]));
  if (String([...old.keys()]) !== String([...tiles.keys()]))
    grid.replaceChildren(...[...tiles.values()].map((tile) => tile.element));
  const known = book.pages.map(({ id }) => states[id] ?? { state: "unread" });
  [...tiles.values()].forEach((tile, i) => tile.update(i + 1, known[i]));
  showSummary(known);
  offerLanguage(known);
}

/** One request at a time, however often the reading reports. */
async function refresh() {
  askAgain = asking;
  if (asking || !showing("book")) return;
  asking = true;
  try {
    draw(await ask("states"));
  } finally {
    asking = false;
  }
  if (askAgain) await refresh();
}

on("open-book", async () => {
  await refresh();
  if (tiles.size > 1 && at.page !== book.pages[0].id)
    tiles.get(at.page)?.element.scrollIntoView({ block: "nearest" });
});
for (const name of ["book", "states", "model"]) on(name, refresh);
