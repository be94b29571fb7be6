// The Teach button, its progress and its result.

import { ask, book, pause, send } from "./api.js";
import { $, counted, element, onKeys } from "./dom.js";
import { emit, settled } from "./lines.js";

const POLL_MILLISECONDS = 400;
const STAGES = {
  loading: "Collecting the confirmed lines…",
  learning: "Learning from the confirmed lines. You can go on working.",
  reading: "Reading the unconfirmed lines again…",
};

function report({ before, after, heldOut, trainedOn, unfit, kept }, folder) {
  return [
    `Error on ${counted(heldOut, "held-out line")}: ${before.toFixed(1)}% before,`,
    `${after.toFixed(1)}% after learning from ${counted(trainedOn, "line")}.`,
    unfit.length ? `${counted(unfit.length, "line")} did not fit the image and went unused.` : "",
    kept
      ? `The model is in ${folder}.`
      : "That is worse, so nothing has changed. Confirm more lines.",
  ].join(" ");
}

function show({ stage, progress, error, result, folder }) {
  $("#teaching").hidden = false;
  $("#teaching").classList.toggle("failed", Boolean(error));
  $("#teaching-text").textContent = STAGES[stage] ?? (error || report(result, folder));
  Object.assign($("#teaching-progress"), { hidden: !stage, value: progress ?? 0 });
  const unfit = stage ? [] : (result?.unfit ?? []);
  $("#unfit").hidden = !unfit.length;
  $("#unfit ul").replaceChildren(...unfit.map((line) => element("li", {}, line)));
  $("#teaching-close").hidden = $("#teach").disabled = Boolean(stage);
}

async function follow(status) {
  while (status.stage) {
    show(status);
    await pause(POLL_MILLISECONDS);
    status = (await send("teaching")).data;
  }
  if (!status.error && !("after" in status.result)) status.error = "Teaching was interrupted.";
  show(status);
  if (!status.error) emit("taught");
}

async function teach() {
  if ($("#teach").disabled) return;
  await settled();
  follow((await send("teaching", {})).data);
}

$("#teach").onclick = teach;
$("#teaching-close").onclick = () => ($("#teaching").hidden = true);
onKeys(document, { "Alt+KeyT": teach });
if (!book.hasModel) {
  const title = `No model reads ${book.languageName} yet: make one with haartrain train`;
  Object.assign($("#teach"), { disabled: true, title });
}
ask("teaching").then((status) => (status.stage || status.error) && follow(status));
