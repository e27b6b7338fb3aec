// A question's fields. Options are boxes to tick and never buttons, so that no label can pass for one of ours.
/** @import { Question } from "./data.js" */
import { h } from "./dom.js";
import { prose } from "./text.js";

const HINTS = { text: "Your answer", number: "A number", integer: "A whole number" };

/** @param {Question} question @param {string} name Unique on the card. */
export function questionFields({ text, options, descriptions, multiple, freeText, type, required }, name) {
  const hint = options.length > 0 ? "Something else" : HINTS[type];
  const option = (/** @type {string} */ label, /** @type {number} */ index) =>
    h(
      "label.option",
      {},
      h("input", { type: multiple ? "checkbox" : "radio", name, value: label }),
      h("span", {}, prose(label), h("small", {}, prose(descriptions[index] ?? ""))),
    );
  return h(
    "fieldset.question",
    { oninput: ({ target }) => noteInput(/** @type {HTMLInputElement} */ (target), multiple) },
    h("legend", {}, prose(text), required === false && h("small", {}, " (optional)")),
    ...options.map(option),
    freeText && h("input", { type: "text", placeholder: hint, "aria-label": `${text}: ${hint}`, autocomplete: "off" }),
  );
}

/**
 * @param {Element | null} form @param {Question[]} questions
 * @returns {string[][] | undefined} Nothing if one is still open. The browser then points at it.
 */
export function answersIn(form, questions) {
  const fields = [...(form?.querySelectorAll(".question") ?? [])].map((question) => [...question.querySelectorAll("input")]);
  const answers = fields.map((inputs) => inputs.filter(isFilled).map((input) => input.value));
  const open = questions.findIndex((question, index) => question.required !== false && answers[index].length === 0);
  if (open < 0) return answers;
  fields[open][0]?.setCustomValidity("Answer this first.");
  fields[open][0]?.reportValidity();
}

/** @param {HTMLInputElement} input */
function isFilled(input) {
  return input.type === "text" ? input.value.trim() !== "" : input.checked;
}

/** Where there is one answer, typing clears the choice and choosing clears the text. @param {HTMLInputElement} used @param {boolean} multiple */
function noteInput(used, multiple) {
  for (const input of used.closest(".question")?.querySelectorAll("input") ?? []) {
    input.setCustomValidity("");
    if (multiple || input === used) continue;
    if (input.type === "text") input.value = "";
    else input.checked = false;
  }
}
