// The header, and what all the views share.

import { ask, book } from "./api.js";
import { $, clearNotices, counted, element, notify, onKeys } from "./dom.js";
import "./gallery.js";
import "./glyphs.js";
import { canStep, step } from "./history.js";
import * as lines from "./lines.js";
import { emit, lineAt, on, unsaved } from "./lines.js";
import "./page.js";
import { VIEWS, at, go, pageIndex, rememberedPosition, showing, turnPage } from "./position.js";
import "./proofread.js";
import "./teaching.js";

const PROGRESS_DELAY = 300;
const pageList = $("#pages");
const tabs = [...document.querySelectorAll("[data-view]")];
let progressTimer;

function showPosition() {
  for (const tab of tabs) tab.ariaPressed = tab.dataset.view === at.view;
  pageList.value = at.page;
  $("#previous-page").disabled = pageIndex(at.page) === 0;
  $("#next-page").disabled = pageIndex(at.page) === book.pages.length - 1;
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

async function showProgress() {
  const progress = await ask("progress");
  book.pages.forEach(({ id, name }, i) => {
    const [done, all] = progress[id] ?? [];
    const text = `${i + 1}. \u2068${name}\u2069${all ? ` (${done}/${all})` : ""}`;
    if (pageList[i].text !== text) pageList[i].text = text;
  });
  const confirmed = Object.values(progress).reduce((sum, [done]) => sum + done, 0);
  $("#progress").textContent = `${counted(confirmed, "line")} confirmed`;
}

function showProgressSoon() {
  clearTimeout(progressTimer);
  progressTimer = setTimeout(() => showProgress().catch(() => {}), PROGRESS_DELAY);
}

/** Another tab, or a newly taught model, may have changed the page. */
async function refresh() {
  showProgressSoon();
  if (!lines.pages.has(at.page)) return;
  await lines.loadPage(at.page).catch(() => {}); // the next edit will say what is wrong
  emit("refresh");
}

async function stepThrough(direction) {
  const place = await step(direction);
  if (place && !showing("gallery")) go(place);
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

function leavePage(by) {
  emit("turn-page");
  turnPage(by);
}

document.title = `${book.name} · haartrain`;
$("#book-name").textContent = book.name;
pageList.append(...book.pages.map(({ id, name }, i) => new Option(`${i + 1}. ${name}`, id)));
pageList.onchange = () => leavePage(pageList.selectedIndex - pageIndex(at.page));
$("#previous-page").onclick = () => leavePage(-1);
$("#next-page").onclick = () => leavePage(1);
$("#undo").onclick = () => stepThrough("undo");
$("#redo").onclick = () => stepThrough("redo");
for (const tab of tabs) tab.onclick = () => go({ ...at, view: tab.dataset.view });

const outsideLists = (action) => (event) => event.target.tagName !== "SELECT" && action();
$("#picker").onkeydown = (event) => event.stopPropagation();
onKeys(document, {
  ...Object.fromEntries(VIEWS.map((view, i) => [`Alt+Digit${i + 1}`, () => go({ ...at, view })])),
  PageUp: outsideLists(() => leavePage(-1)),
  PageDown: outsideLists(() => leavePage(1)),
  "Ctrl+KeyZ": () => stepThrough("undo"),
  "Ctrl+Shift+KeyZ": () => stepThrough("redo"),
  "Ctrl+KeyY": () => stepThrough("redo"),
});

on("position", showPosition);
on("saving", showSaving);
on("saved", ({ entry }) => entry.action === "draft" || showProgressSoon());
on("refused", notify);
on("conflict", offerMine);
on("stale", refresh);
on("taught", () => {
  for (const page of lines.pages.keys()) if (page !== at.page) lines.pages.delete(page);
  refresh();
});
for (const view of VIEWS) on(`open-${view}`, showProgressSoon);
for (const name of ["keydown", "pointerdown"]) $("main").addEventListener(name, clearNotices, true);
addEventListener("focus", refresh);
addEventListener("unhandledrejection", ({ reason }) => notify(reason.message));
addEventListener("beforeunload", (event) => unsaved().count && event.preventDefault());

lines.resume();
showSaving();
go(rememberedPosition());
