// This module shows toasts, the short notices that tell the user what has happened or what is wrong.

import { ProblemError } from "./api.js";
import { byId, h } from "./dom.js";
import { t } from "./i18n.js";

/**
 * Describe where in the input an error is, as in "line 3 › stations › 0".
 * @param {FieldError} fieldError The error.
 */
export const errorLocation = (fieldError) =>
  [fieldError.line && t("line {0}", fieldError.line), ...fieldError.place]
    .filter((key) => key || key === 0)
    .join(" › ");

/**
 * Build the element that explains a failure. Anything but a `ProblemError` is a bug in the page, and is rethrown.
 * @param {unknown} error What was caught.
 */
export function problemView(error) {
  if (!(error instanceof ProblemError)) throw error;
  const items = error.fieldErrors.map((fieldError) =>
    h("li", {}, errorLocation(fieldError) && h("strong", {}, `${errorLocation(fieldError)}: `), fieldError.message),
  );
  return h("div", { class: "problem", role: "alert" }, items.length ? h("ul", {}, items) : error.message);
}

/**
 * Show a toast for some seconds, or until it is clicked. At most two are shown at once.
 * @param {HTMLElement} content
 * @param {number} seconds
 */
function show(content, seconds) {
  const toasts = byId("toasts");
  toasts.append(content);
  if (toasts.childElementCount > 2) toasts.firstElementChild?.remove();
  content.addEventListener("click", () => content.remove());
  setTimeout(() => content.remove(), 1000 * seconds);
}

/**
 * Tell the user briefly what has happened.
 * @param {string} text The message.
 */
export const showToast = (text) => show(h("p", { class: "toast" }, text), 5);

/**
 * Show a failure in a toast.
 * @param {unknown} error What was caught.
 */
export const showError = (error) => show(problemView(error), 15);
