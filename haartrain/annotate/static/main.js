// The header, and what all the views share.

import { book } from "./api.js";
import "./book.js";
import { $, clearNotices, counted, element, notify, onKeys } from "./dom.js";
import "./download.js";
import "./gallery.js";
import "./glyphs.js";
import { canStep, step } from "./history.js";
import * as lines from "./lines.js";
import { emit, lineAt, on, unsaved } from "./lines.js";
import "./page.js";
import { leavePage, showProgressSoon } from "./pager.js";
import { VIEWS, at, go, rememberedPosition, showsOnePage } from "./position.js";
import "./proofread.js";
import "./replace.js";
import "./teaching.js";
import "./uploads.js";

const tabs = [...document.querySelectorAll("[data-view]")];

function showTabs() {
  for (const tab of tabs) {
    tab.ariaPressed = tab.dataset.view === at.view;
    tab.disabled = tab.dataset.view !== "book" && !book.pages.length;
  }
}

function showSaving() {
  const { count, trouble } = unsaved();
  $("#saving").textContent = trouble ? "Not saved" : count ? "Saving…" : "Saved";
  $("#saving").className = trouble ? "faulty" : "";
  $("#trouble").hidden = !trouble;
  $("#trouble").textContent =
    `${trouble} This tab keeps ${counted(count, "edit")} and tries again.`;
  for (const direction of ["undo", "redo"]) $(`#${direction}`).disabled = !canStep(direction);
}

/** Another tab, or a newly taught model, may have changed the page. */
async function refresh() {
  showProgressSoon();
  if (!lines.pages.has(at.page) || !showsOnePage(at.view)) return;
  await lines.loadPage(at.page).catch(() => {}); // the next edit will say what is wrong
  emit("refresh");
}

async function stepThrough(direction) {
  const place = await step(direction);
  if (place && showsOnePage(at.view)) go(place);
}

function offerMine(entry) {
  const mine = ["draft", "confirm", "check", "retype"].includes(entry.action) && entry.values.text;
  if (!mine) return notify("That line was changed elsewhere, so your edit was not made.");
  const text = element("bdi", { className: "script" }, mine);
  const use = element("button", { hidden: !lineAt(entry) }, "Use mine");
  const notice = notify(
    "That line was changed elsewhere, and has been kept so. You had:",
    text,
    use,
  );
  use.onclick = () => {
    notice.remove();
    (entry.action === "draft" ? lines.typeText : lines.confirmText)(entry, mine);
    go({ page: entry.page, id: entry.id });
  };
}

document.title = `${book.name} · haartrain`;
$("#book-name").textContent = book.name;
$("#undo").onclick = () => stepThrough("undo");
$("#redo").onclick = () => stepThrough("redo");
for (const tab of tabs) tab.onclick = () => go({ ...at, view: tab.dataset.view });

const inPage = (action) => (event) =>
  event.target.tagName !== "SELECT" && !["book", "replace"].includes(at.view) && action();
// The fields of search and replace keep the browser's own undo.
const undoing = (direction) => (event) => event.target.type !== "text" && stepThrough(direction);
for (const dialog of document.querySelectorAll("dialog"))
  dialog.onkeydown = (event) => event.stopPropagation();
onKeys(document, {
  ...Object.fromEntries(VIEWS.map((view, i) => [`Alt+Digit${i}`, () => go({ ...at, view })])),
  PageUp: inPage(() => leavePage(-1)),
  PageDown: inPage(() => leavePage(1)),
  "Ctrl+KeyZ": undoing("undo"),
  "Ctrl+Shift+KeyZ": undoing("redo"),
  "Ctrl+KeyY": undoing("redo"),
});

for (const name of ["position", "book"]) on(name, showTabs);
on("saving", showSaving);
on("refused", notify);
on("conflict", offerMine);
on("stale", refresh);
// Another model, language or run may have read any page anew.
on("model", () => {
  const inSight = showsOnePage(at.view) && at.page;
  for (const page of lines.pages.keys()) if (page !== inSight) lines.pages.delete(page);
  refresh();
});
for (const name of ["keydown", "pointerdown"]) $("main").addEventListener(name, clearNotices, true);
addEventListener("focus", refresh);
addEventListener("unhandledrejection", ({ reason }) => notify(reason.message));
addEventListener("beforeunload", (event) => unsaved().count && event.preventDefault());

lines.resume();
showSaving();
go(rememberedPosition());
