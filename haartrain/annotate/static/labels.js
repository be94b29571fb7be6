// How a glyph's label is shown, and the dialog in which one is chosen.

import { book } from "./api.js";
import { $, element, onKeys } from "./dom.js";

const KASHIDA = "\u0640";
const positionOf = (form) => form.split(".")[1];
const joinsBefore = (form) => ["middle", "end"].includes(positionOf(form));
const joinsAfter = (form) => ["start", "middle"].includes(positionOf(form));

/** The letter in the shape that it has in this form. */
export function looks({ form, text }, joiner = KASHIDA) {
  if (!form) return "?";
  return (joinsBefore(form) ? joiner : "") + text + (joinsAfter(form) ? joiner : "");
}

export function labelOption(label, note = "") {
  const option = element("option", {}, label.form + note);
  option.dataset.looks = looks(label);
  return option;
}

/** The letter itself before names that hold the query, and forms that join as the old one did. */
function matching(query, old) {
  const rank = ({ form, text }) =>
    4 * (text !== query) +
    2 * (joinsBefore(form) !== joinsBefore(old)) +
    (joinsAfter(form) !== joinsAfter(old));
  return book.labels
    .filter(({ form, text }) => text.startsWith(query) || form.includes(query.toLowerCase()))
    .sort((a, b) => rank(a) - rank(b));
}

const [dialog, query, list] = ["#picker", "#picker-query", "#picker-labels"].map((id) => $(id));
const moveBy = (by) => () => {
  list.selectedIndex = (list.selectedIndex + by + list.length) % list.length;
};
let accept;
onKeys(dialog, { ArrowDown: moveBy(1), ArrowUp: moveBy(-1), Enter: () => accept() });
list.onclick = () => accept();

/** Calls `use` with {form, text}, unless the dialog is dismissed. */
export function chooseLabel(oldForm, use) {
  let labels;
  query.value = "";
  query.oninput = () => {
    labels = matching(query.value.trim(), oldForm);
    list.replaceChildren(...labels.map((label) => labelOption(label)));
    list.selectedIndex = 0;
  };
  accept = () => {
    if (list.selectedIndex < 0) return;
    dialog.close();
    use(labels[list.selectedIndex]);
  };
  query.oninput();
  dialog.showModal();
}
