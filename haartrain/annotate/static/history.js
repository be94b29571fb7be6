// Undo and redo. A step puts a line back as it was, unless it has since been changed elsewhere.

import { kept } from "./api.js";
import { edit, emit, on, samePlace, settled } from "./lines.js";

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

/** Resolves to the place of the line that it changed. */
export async function step(direction) {
  await settled();
  const last = stacks[direction].pop();
  if (!last) return null;
  kept.set("history", stacks);
  const options = { base: last.base, from: direction, index: last.index < 0 ? null : last.index };
  await edit(last, last.before ? "restore" : "drop", last.before, options);
  emit("saving");
  return { page: last.page, id: last.id };
}
