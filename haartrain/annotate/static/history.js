// Undo and redo. A step puts a line back as it was, unless it has since been changed elsewhere.

import { ask, book, kept } from "./api.js";
import { notify } from "./dom.js";
import { edit, emit, loadPage, on, pages, samePlace, settled } from "./lines.js";
import { at } from "./position.js";

const MOST_STEPS = 100;
const stacks = kept.get("history") ?? { undo: [], redo: [] };

on("saved", ({ entry, before, index, after }) => {
  const base = after?.revision ?? null;
  const unknown = !before && entry.base !== null; // sent after a reload
  if (unknown || base === entry.base) return;
  const stack = stacks[entry.from === "undo" ? "redo" : "undo"];
  const last = stack.at(-1);
  if (entry.run && last?.run === entry.run && samePlace(last, entry)) {
    last.base = base;
  } else {
    stack.push({ page: entry.page, id: entry.id, run: entry.run, before, index, base });
    stack.splice(0, stack.length - MOST_STEPS);
  }
  if (!entry.from) stacks.redo = [];
  kept.set("history", stacks);
});

export const canStep = (direction) => stacks[direction].length > 0;

/** A change of many lines or of a page's layout, which the server remembers how to undo. */
export async function makeStep(path, message, from = null) {
  await settled();
  const outcome = await ask(path, message);
  if (outcome.step) {
    const stack = stacks[from === "undo" ? "redo" : "undo"];
    stack.push({ step: outcome.step });
    stack.splice(0, stack.length - MOST_STEPS);
    if (!from) stacks.redo = [];
    kept.set("history", stacks);
  }
  for (const page of outcome.pages) if (page !== at.page) pages.delete(page);
  if (outcome.pages.includes(at.page)) await loadPage(at.page);
  for (const name of ["refresh", "stepped", "saving"]) emit(name);
  return outcome;
}

/** Resolves to the place to show, if it changed one line or one page. */
export async function step(direction) {
  await settled();
  const last = stacks[direction].pop();
  if (!last) return null;
  kept.set("history", stacks);
  emit("saving");
  if (last.step) {
    const outcome = await makeStep("undo", { book: book.id, step: last.step }, direction);
    if (outcome.problems.length) notify(outcome.problems.join(" "));
    const [page, ...others] = outcome.pages;
    return page && page !== at.page && !others.length ? { page } : null;
  }
  const options = { base: last.base, from: direction, index: last.index < 0 ? null : last.index };
  await edit(last, last.before ? "restore" : "drop", last.before, options);
  emit("stepped");
  return { page: last.page, id: last.id };
}
