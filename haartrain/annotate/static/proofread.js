// Each line's image above its text, in page order or least confident first.

import { book, kept } from "./api.js";
import { $, counted, element, notify, onKeys } from "./dom.js";
import { Field, directionOf } from "./field.js";
import { clamp } from "./geometry.js";
import * as lines from "./lines.js";
import { keyOf, lineAt, on, placesOn, samePlace, stateOf } from "./lines.js";
import { at, go, pageIndex, select, showing, turnPage } from "./position.js";
import { Print } from "./print.js";
import { readArea } from "./regions.js";
import { Stage } from "./stage.js";

const STATES = { open: "", typed: "Edited", confirmed: "✓", rejected: "Rejected" };
const TALLEST_IMAGE = 72;
const ZOOMS = [0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4];
const WHEEL_STEP = 50; // a touchpad sends many small turns for one of a mouse
const list = $("#rows");
const order = $("#order");
const thumbnail = new Stage($("#thumbnail"), { handles: false });
const ruler = element("canvas").getContext("2d");
let rows = new Map();
let zoom = kept.get("zoom", "localStorage") ?? 1;

class Row {
  constructor(place) {
    this.place = place;
    this.field = new Field(place);
    this.print = new Print();
    this.number = element("span");
    this.state = element("span", { className: "state" });
    const margin = element("div", { className: "margin" }, this.number, this.state);
    this.element = element("li", { dir: book.direction }, margin);
    this.element.append(this.print.element, this.field.element);
    this.print.element.onclick = () => this.field.input.focus();
    this.field.input.onfocus = () => samePlace(place, at) || select(place);
    onKeys(this.field.input, {
      Enter: () => this.#confirm(),
      ArrowDown: () => void this.#beside(1)?.focus(),
      ArrowUp: () => void this.#beside(-1)?.focus(),
    });
  }

  update() {
    const line = lineAt(this.place);
    const state = stateOf(line);
    this.element.className = `${state} ${line.saving ? "saving" : ""}`;
    this.element.ariaCurrent = samePlace(this.place, at);
    this.field.input.tabIndex = samePlace(this.place, at) ? 0 : -1;
    this.state.textContent = STATES[state];
    this.field.update();
    const query = new URLSearchParams({ id: line.id, at: [line.box, line.skew] });
    const source = `/api/pages/${this.place.page}/line?${query}`;
    if (!line.saving) this.print.load(source);
    this.print.element.dir = directionOf(line);
    this.markImage();
  }

  /** Set the text about as wide as the print, so that each word stands under its image. */
  fit() {
    const [line, text] = [lineAt(this.place), this.field.input.value];
    const room = Math.max(this.field.element.clientWidth - 24, 1);
    const width = Math.min(room, (TALLEST_IMAGE * line.box[2]) / line.box[3]);
    this.print.lay(line, zoom * width, room);
    ruler.font = `100px ${getComputedStyle(list).getPropertyValue("--script")}`;
    const ems = ruler.measureText(text).width / 100;
    const size = text ? clamp((0.94 * width) / ems, 21, 30) : 26;
    const spare = (0.96 * width - size * ems) / Math.max(text.split(" ").length - 1, 1);
    const wordSpacing = `${zoom * clamp(spare, 0, size / 2)}px`;
    Object.assign(this.field.element.style, { fontSize: `${zoom * size}px`, wordSpacing });
  }

  markImage() {
    const line = lineAt(this.place);
    const marks = this.field.doubtful.map(({ read }) => [read, "doubtful"]);
    const word = document.activeElement === this.field.input && this.field.wordAtCaret();
    if (word) marks.push([word, "at-caret"]);
    this.print.mark(line, marks);
  }

  focus() {
    this.field.input.focus({ preventScroll: true });
    this.element.scrollIntoView({ block: "center" });
  }

  moveOn() {
    const next = this.#beside(1);
    if (next) next.focus();
    else if (byDoubt()) open(true);
    else if (!turnPage(1)) notify("That was the last line of the last page.");
  }

  #confirm() {
    const text = this.field.input.value;
    if (text.trim()) lines.confirmText(this.place, text);
    this.moveOn();
  }

  #beside(by) {
    const all = [...rows.values()];
    return all[all.indexOf(this) + by];
  }
}

const byDoubt = () => order.value === "doubt";
const currentRow = () => rows.get(keyOf(at));

function show(places) {
  const old = rows;
  places = places.filter(lineAt);
  rows = new Map(places.map((place) => [keyOf(place), old.get(keyOf(place)) ?? new Row(place)]));
  if (String([...old.keys()]) !== String([...rows.keys()]) || !rows.size) {
    const hadFocus = list.contains(document.activeElement);
    const empty = byDoubt()
      ? "Every line of the pages read so far is done. Open another page to go on."
      : "No lines were read on this page. You can draw them in the Page view.";
    list.replaceChildren(...[...rows.values()].map((row) => row.element));
    if (!rows.size) list.append(element("p", { className: "placeholder" }, empty));
    if (hadFocus) currentRow()?.focus();
  }
  [...rows.values()].forEach((row, i) => {
    row.number.textContent = byDoubt() ? `p. ${pageIndex(row.place.page) + 1}` : i + 1;
    row.update();
  });
  rows.forEach((row) => row.fit());
}

/** Text that no line holds must not pass unnoticed. */
function showUnread() {
  const { length } = (lines.pages.get(at.page)?.regions ?? []).filter((r) => r.kind === "unread");
  $("#unread-note").hidden = !length || byDoubt();
  $("#unread-note span").textContent = counted(length, "unread area");
  $("#read-unread").hidden = !book.hasModel;
}

async function open(fromTheTop = false) {
  $("#order-note").textContent = byDoubt() ? "from all the pages read so far" : "";
  const places = byDoubt() ? await lines.loadLines("doubtful") : placesOn(at.page);
  // A line that the user comes back to, as after an undo, stays at hand.
  const visiting = byDoubt() && !fromTheTop && !places.some((place) => samePlace(place, at));
  show(visiting ? [{ page: at.page, id: at.id }, ...places] : places);
  const first = rows.values().next().value;
  (byDoubt() && fromTheTop ? first : (currentRow() ?? first))?.focus();
  showThumbnail();
}

async function showThumbnail() {
  if (!lines.pages.has(at.page)) await lines.loadPage(at.page);
  if (!lines.pages.has(at.page) || !showing("proofread")) return;
  if (thumbnail.showPage(at.page)) thumbnail.fit();
  thumbnail.show(...lineItems());
  showUnread();
}

/** The lines of the present page for a stage, and which of them is chosen. */
export function lineItems() {
  const all = placesOn(at.page).map(lineAt);
  const items = all.map((line) => ({ box: line.box, skew: line.skew, classes: stateOf(line) }));
  return [items, all.findIndex(({ id }) => id === at.id)];
}

const dismissing = (action) => () => {
  if (!showing("proofread") || !currentRow()) return;
  action(at);
  currentRow().moveOn();
};
const reject = dismissing(lines.rejectLine);
const drop = dismissing((place) => lines.edit(place, "drop"));

function zoomTo(value) {
  zoom = value;
  kept.set("zoom", zoom, "localStorage");
  $("#zoom-reset").textContent = `${Math.round(100 * zoom)}%`;
  if (!showing("proofread")) return;
  rows.forEach((row) => lineAt(row.place) && row.fit());
  currentRow()?.focus();
}

const zoomBy = (steps) => showing("proofread") && zoomTo(ZOOMS[ZOOMS.indexOf(zoom) + steps] ?? zoom);
let turned = 0;

function zoomWithWheel(event) {
  if (!event.ctrlKey) return;
  event.preventDefault();
  turned -= event.deltaY;
  if (Math.abs(turned) < WHEEL_STEP) return;
  zoomBy(Math.sign(turned));
  turned = 0;
}

zoomTo(zoom);
$("#zoom-in").onclick = () => zoomBy(1);
$("#zoom-out").onclick = () => zoomBy(-1);
$("#zoom-reset").onclick = () => zoomTo(1);
list.addEventListener("wheel", zoomWithWheel, { passive: false });
order.value = kept.get("order") ?? "page";
order.onchange = () => {
  kept.set("order", order.value);
  open(true);
};
$("#show-unread").onclick = () => go({ ...at, view: "page" });
$("#read-unread").onclick = async () => {
  await readArea(null);
  currentRow()?.focus();
};
$("#reject-line").onclick = reject;
$("#drop-line").onclick = drop;
onKeys(document, {
  "Alt+KeyR": reject,
  "Alt+KeyX": drop,
  "Alt+Equal": () => zoomBy(1),
  "Alt+Minus": () => zoomBy(-1),
  "Alt+KeyO": () => {
    if (!showing("proofread")) return;
    order.selectedIndex = 1 - order.selectedIndex;
    order.onchange();
  },
});
$("#thumbnail").onclick = ({ target }) => {
  const place = placesOn(at.page)[target.closest(".item")?.dataset.index];
  if (place) go(place);
};
document.addEventListener("selectionchange", () => lineAt(at) && currentRow()?.markImage(), true);
new ResizeObserver(() => showing("proofread") && refresh()).observe(list);

function refresh() {
  show(byDoubt() ? [...rows.values()].map((row) => row.place) : placesOn(at.page));
  showThumbnail();
}

on("open-proofread", () => open());
for (const name of ["model", "stepped"]) on(name, () => showing("proofread") && byDoubt() && open());
on("turn-page", () => {
  order.value = "page";
  kept.set("order", order.value);
});
on("refresh", () => showing("proofread") && refresh());
on("position", () => {
  if (!showing("proofread") || !currentRow()) return;
  rows.forEach((row) => lineAt(row.place) && row.update());
  showThumbnail();
});
on("line", (place) => {
  if (!showing("proofread")) return;
  if (!rows.has(keyOf(place)) || !lineAt(place)) return refresh();
  const row = rows.get(keyOf(place));
  row.update();
  if (row.field.wraps) row.fit(); // only then, or the words would shift at every key
  showThumbnail();
});
