// The list of a page's regions in reading order, beside the Page view, and what changes them.

import { book } from "./api.js";
import { $, counted, element, notify } from "./dom.js";
import { makeStep } from "./history.js";
import { emit, lineAt, pages, textOf } from "./lines.js";
import { at, select } from "./position.js";

const TEXT_KINDS = {
  paragraph: "Paragraph",
  heading: "Heading",
  "list-item": "List item",
  footnote: "Footnote",
  "running-head": "Running head",
};
const KINDS = { ...TEXT_KINDS, table: "Table", picture: "Picture", unread: "Unread area" };
const list = $("#regions");
const kinds = $("#region-kind");
let area = null; // the {page, id} of a chosen region that has no lines
let busy = false;
let shown = "";

export const regions = () => pages.get(at.page)?.regions ?? [];

/** That of the present line, or else an area that was chosen for itself. */
export function chosenRegion() {
  const isArea = ({ id }) => area?.page === at.page && area.id === id;
  return regions().find((region) => (at.id ? region.lines.includes(at.id) : isArea(region)));
}

export function chooseRegion(region) {
  area = { page: at.page, id: region.id };
  select({ page: at.page, id: region.lines.includes(at.id) ? at.id : (region.lines[0] ?? null) });
}

async function change(message) {
  if (busy) return null;
  busy = true;
  showRegions();
  try {
    return await makeStep(`pages/${at.page}/layout`, { book: book.id, ...message });
  } finally {
    busy = false;
    showRegions();
  }
}

/** To the place that has this index now. */
function moveTo(region, index) {
  const others = regions().filter(({ id }) => id !== region.id);
  if (index < 0 || index > others.length) return;
  change({ action: "move", region: region.id, before: others[index]?.id ?? null });
}

/** Without a region, all the page's unread areas. */
export async function readArea(region) {
  const [page, before] = [at.page, new Set(pages.get(at.page).order)];
  if (!(await change({ action: "read", region: region?.id })) || page !== at.page) return;
  const added = pages.get(page).order.filter((id) => !before.has(id));
  const texts = added.filter((id) => lineAt({ page, id }).text);
  if (added.length) select({ page, id: added[0] });
  if (texts.length) notify(`${counted(texts.length, "line")} read.`);
  else if (added.length) notify("Nothing could be read there: type its text in Proofread.");
  else notify("The lines there have all been read already.");
}

async function discard({ id, lines }) {
  const outcome = await change({ action: lines.length ? "drop" : "dismiss", region: id });
  if (outcome?.lines) notify(`${counted(outcome.lines, "line")} dropped. Undo takes that back.`);
}

const can = {
  KeyE: (region) => regions().indexOf(region) > 0,
  KeyL: (region) => region !== regions().at(-1),
  KeyR: (region) => book.hasModel && !region.lines.length,
  KeyX: (region) => region.kind !== "picture",
  KeyS: (region) => region.kind in TEXT_KINDS && region.lines.indexOf(at.id) > 0,
};
const does = {
  KeyE: (region) => moveTo(region, regions().indexOf(region) - 1),
  KeyL: (region) => moveTo(region, regions().indexOf(region) + 1),
  KeyR: readArea,
  KeyX: discard,
  KeyS: (region) => change({ action: "split", region: region.id, line: at.id }),
};
const possible = (key) => !busy && chosenRegion() && can[key](chosenRegion());

function chooseBeside(by) {
  const region = regions()[regions().indexOf(chosenRegion()) + by];
  if (!region) return;
  chooseRegion(region);
  emit("reveal", region);
}

export const regionKeys = {
  ...Object.fromEntries(
    Object.keys(does).map((key) => [key, () => void (possible(key) && does[key](chosenRegion()))]),
  ),
  ArrowLeft: () => chooseBeside(-1),
  ArrowRight: () => chooseBeside(1),
};

function caption({ kind, cells }) {
  if (!cells.length) return KINDS[kind];
  const rows = Math.max(...cells.map((cell) => cell.row + cell.row_span));
  const columns = Math.max(...cells.map((cell) => cell.column + cell.column_span));
  return `Table, ${counted(rows, "row")} by ${counted(columns, "column")}`;
}

function startOf({ lines }) {
  const first = lines.slice(0, 6).map((id) => lineAt({ page: at.page, id }));
  return first.filter(Boolean).map(textOf).join(" ").slice(0, 80);
}

function item(region, index) {
  const made = element(
    "li",
    { className: region.kind, draggable: true },
    element("b", {}, index + 1),
    element("span", { className: "kind" }, caption(region)),
    element("span", { className: "script", dir: "auto" }, startOf(region)),
  );
  made.onclick = () => {
    chooseRegion(regions()[index]);
    emit("reveal", region);
  };
  made.ondragstart = (event) => event.dataTransfer.setData("text/x-region", region.id);
  made.ondragover = (event) => {
    if (event.dataTransfer.types.includes("text/x-region")) event.preventDefault();
  };
  made.ondrop = (event) => {
    const moved = regions().find(({ id }) => id === event.dataTransfer.getData("text/x-region"));
    if (moved) moveTo(moved, index);
  };
  return made;
}

export function showRegions() {
  const region = chosenRegion();
  const content = JSON.stringify([at.page, regions(), regions().map(startOf)]);
  if (content !== shown) list.replaceChildren(...regions().map(item));
  shown = content;
  regions().forEach((each, i) => (list.children[i].ariaCurrent = each === region));
  $("[aria-current=true]", list)?.scrollIntoView({ block: "nearest" });
  for (const key of Object.keys(can)) $(`#order-tools [data-key=${key}]`).disabled = !possible(key);
  kinds.value = region?.kind ?? "";
  kinds.disabled = busy || !(kinds.value in TEXT_KINDS);
  const unread = regions().filter(({ kind }) => kind === "unread").length;
  $("#read-areas").hidden = unread < 2 || !book.hasModel;
  $("#read-areas").disabled = busy;
  $("#read-areas").textContent = `Read all ${unread} unread areas`;
}

for (const [value, text] of Object.entries(KINDS))
  kinds.append(element("option", { value, text, hidden: !(value in TEXT_KINDS) }));
kinds.onchange = () => change({ action: "kind", region: chosenRegion().id, kind: kinds.value });
$("#read-areas").onclick = () => readArea(null);
