// The lines as the server last gave them, and the edits that are on their way to it.
// A line is known by its place: {page, id}.

import { ask, book, kept, pause, send } from "./api.js";

const RETRY_MILLISECONDS = 700;

export const events = new EventTarget();
export const pages = new Map(); // id to {width, height, rotation, language, regions, order}
const saved = new Map();
const outbox = kept.get("outbox") ?? [];
let sending = null;
let answers = 0;
let trouble = "";

export const keyOf = ({ page, id }) => `${page}/${id}`;
export const samePlace = (a, b) => Boolean(a && b) && keyOf(a) === keyOf(b);
export const on = (name, listener) => events.addEventListener(name, (e) => listener(e.detail));
export const emit = (name, detail) => events.dispatchEvent(new CustomEvent(name, { detail }));
export const unsaved = () => ({ count: outbox.length, trouble });

/** The line as it will be once its edits are saved. */
export function lineAt(place) {
  const line = place && saved.get(keyOf(place));
  const previews = outbox.filter((edit) => samePlace(edit, place)).map((edit) => edit.preview);
  return line ? Object.assign({ saving: previews.length > 0 }, line, ...previews) : null;
}

export const placesOn = (page) => (pages.get(page)?.order ?? []).map((id) => ({ page, id }));
export const textOf = (line) => line.draft ?? line.text;
export const boxesOf = (line) => (line.glyphs.length ? line.glyphs : (line.proposed ?? []));

export function stateOf(line) {
  if (line.draft != null) return "typed";
  if (line.confirmed) return "confirmed";
  return line.rejected ? "rejected" : "open";
}

export const needsWork = (line) => ["typed", "open"].includes(stateOf(line));

export async function settled() {
  while (sending) await sending;
}

/** An answer that crossed with an edit is out of date, so ask again. */
async function askFresh(path) {
  for (;;) {
    await settled();
    const before = answers;
    const data = await ask(path);
    if (before === answers && !sending) return data;
  }
}

export async function loadPage(page) {
  const { lines, ...about } = await askFresh(`pages/${page}`);
  for (const id of pages.get(page)?.order ?? []) saved.delete(keyOf({ page, id }));
  for (const line of lines) saved.set(keyOf({ page, id: line.id }), line);
  pages.set(page, { ...about, order: lines.map((line) => line.id) });
}

/** After files were added, or the language was changed. */
export async function reloadBook() {
  Object.assign(book, await ask("book"));
  emit("book");
}

/** For a list of {page, line, ...} from all over the book. */
export async function loadLines(path) {
  return (await askFresh(path)).map(({ line, ...rest }) => {
    const place = { ...rest, id: line.id };
    saved.set(keyOf(place), line);
    return place;
  });
}

/** `preview` is shown until the server answers. Resolves to whether the edit was saved. */
export function edit({ page, id }, action, values = {}, { preview = {}, ...options } = {}) {
  const base = saved.get(keyOf({ page, id }))?.revision ?? null;
  const entry = { page, id, action, values, preview, base, ...options };
  const last = outbox.length > 1 && outbox.at(-1);
  if (entry.run && last.run === entry.run && samePlace(last, entry)) outbox.pop().done?.(true);
  const result = new Promise((done) => outbox.push(Object.assign(entry, { done })));
  changed(entry);
  resume();
  return result;
}

export function resume() {
  if (outbox.length) sending ??= sendAll();
}

async function sendAll() {
  while (outbox.length) {
    const entry = outbox[0];
    const { page, id, action, values, base, form, index } = entry;
    const message = { book: book.id, line: id, base, action, with: values, form, index };
    const { status, data } = await send(`pages/${page}`, message);
    if (trouble && status === 200) emit("stale"); // the server is back
    trouble = [0, 503].includes(status) ? data.error : "";
    if (trouble) {
      emit("saving");
      await pause(RETRY_MILLISECONDS);
    } else {
      outbox.shift();
      receive(entry, status, data);
    }
  }
  sending = null;
}

function receive(entry, status, data) {
  answers += 1;
  const before = saved.get(keyOf(entry));
  const index = pages.get(entry.page)?.order.indexOf(entry.id);
  const later = outbox.filter((other) => samePlace(other, entry));
  if ("line" in data) remember(entry, data);
  if (status === 200) {
    for (const other of later) other.base = data.line?.revision ?? null;
    emit("saved", { entry, before, index, after: data.line });
  } else if (status === 409) {
    for (const other of later) outbox.splice(outbox.indexOf(other), 1)[0].done?.(false);
    emit("conflict", later.at(-1) ?? entry);
  } else {
    emit("refused", data.error);
  }
  changed(entry);
  entry.done?.(status === 200);
}

function remember(place, { line, index, regions }) {
  if (line) saved.set(keyOf(place), line);
  else saved.delete(keyOf(place));
  const page = pages.get(place.page);
  if (!page) return;
  page.regions = regions;
  page.order = page.order.filter((id) => id !== place.id);
  if (line) page.order.splice(index, 0, place.id);
}

function changed(place) {
  kept.set("outbox", outbox);
  emit("line", place);
  emit("saving");
}

export function confirmText(place, text) {
  const preview = { text, draft: null, confirmed: true, rejected: false };
  return edit(place, "confirm", { text }, { preview });
}

/** Edits of one `run` are sent, and undone, as one. */
export function typeText(place, text, run = "typing") {
  const preview = { draft: text === lineAt(place).text ? null : text };
  return edit(place, "draft", { text }, { preview, run });
}

export const rejectLine = (place) =>
  edit(place, "reject", {}, { preview: { confirmed: false, rejected: true, draft: null } });
