// This module builds fields, buttons, forms and dialogs.

import { fill, h } from "./dom.js";
import { t } from "./i18n.js";
import { problemView, showError } from "./toasts.js";

/** @typedef {import("./dom.js").Attributes} Attributes */

/**
 * Build a labelled input.
 * @param {string} label The text that the user sees.
 * @param {string} name The name under which the form submits the value.
 * @param {Attributes} [attributes] Attributes of the element. One named `onEVENT` is a listener.
 */
export const inputField = (label, name, attributes = {}) => h("label", {}, label, h("input", { name, ...attributes }));

/**
 * Build a labelled input for a number, which by default may not be negative.
 * @param {string} label The text that the user sees.
 * @param {string} name The name under which the form submits the value.
 * @param {number | null | undefined} value The initial value.
 * @param {Attributes} [attributes] Attributes of the element. One named `onEVENT` is a listener.
 */
export function numberField(label, name, value, attributes = {}) {
  return inputField(label, name, { type: "number", min: 0, step: "any", value, ...attributes });
}

/**
 * Build the options of a select element.
 * @param {SelectOption[]} selectOptions The value and label of each option.
 * @param {string | null} [selected] The value to select.
 */
export const options = (selectOptions, selected) =>
  selectOptions.map(([value, text]) => h("option", { value, selected: value === selected }, text));

/**
 * Build a labelled select element.
 * @param {string} label The text that the user sees.
 * @param {string} name The name under which the form submits the value.
 * @param {SelectOption[]} selectOptions The value and label of each option.
 * @param {string | null} [selected] The value to select.
 * @param {Attributes} [attributes] Attributes of the element. One named `onEVENT` is a listener.
 */
export function selectField(label, name, selectOptions, selected, attributes = {}) {
  return h("label", {}, label, h("select", { name, ...attributes }, options(selectOptions, selected)));
}

/**
 * Build a labelled checkbox.
 * @param {Child} label The text that the user sees.
 * @param {string} name The name under which the form submits the value.
 * @param {boolean | undefined} checked Whether it is checked at first.
 * @param {Attributes} [attributes] Attributes of the element. One named `onEVENT` is a listener.
 */
export function checkbox(label, name, checked, attributes = {}) {
  return h("label", { class: "checkbox" }, h("input", { type: "checkbox", name, checked, ...attributes }), label);
}

/**
 * Return the value of the control that fired an event.
 * @param {Event} event A change or input event.
 */
export const inputValue = (event) => /** @type {HTMLInputElement} */ (event.target).value;

/**
 * Parse a field's value as a number, or return undefined if it is empty.
 * @param {string | undefined} text The field's value.
 */
export const optionalNumber = (text) => (text ? Number(text) : undefined);

/**
 * Run a control's action, unless the last one is still running. Disabling the control instead would lose the focus.
 * @param {HTMLElement} control
 * @param {() => unknown} action
 * @param {(error: unknown) => unknown} onError
 */
async function runUnlessBusy(control, action, onError) {
  if (control.ariaBusy) return;
  control.ariaBusy = "true";
  try {
    await action();
  } catch (error) {
    onError(error);
  } finally {
    control.ariaBusy = null;
  }
}

/**
 * Build a button that shows its action's failure in a toast.
 * @param {string} label The text that the user sees.
 * @param {() => unknown} onClick The action, which may be asynchronous.
 * @param {Attributes} [attributes] Attributes of the element. One named `onEVENT` is a listener.
 */
export function button(label, onClick, attributes = {}) {
  const element = h("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", () => runUnlessBusy(element, onClick, showError));
  return element;
}

/**
 * Build a form that shows a failure beneath its fields and keeps what was typed.
 * @param {Child} fields The form's fields.
 * @param {string} label The text of the submit button.
 * @param {(values: StringMap, data: FormData) => unknown} onSubmit Receives the fields' values.
 * @param {Child} [extraActions] Controls to put beside the submit button.
 */
export function form(fields, label, onSubmit, extraActions) {
  const problems = h("div", { class: "problems" });
  const actions = h(
    "div",
    { class: "actions" },
    h("button", { type: "submit", class: "primary" }, label),
    extraActions,
    h("progress", { "aria-label": t("Working it out…") }),
  );
  const element = h("form", { class: "fields" }, fields, actions, problems);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    const data = new FormData(element);
    const values = Object.fromEntries([...data].map(([name, value]) => [name, String(value)]));
    fill(problems);
    runUnlessBusy(
      element,
      () => onSubmit(values, data),
      (error) => fill(problems, problemView(error)),
    );
  });
  return element;
}

/**
 * Open a modal dialog.
 * @param {string} title The heading.
 * @param {(close: () => void) => Child} content Builds the content, given a function that closes the dialog.
 * @param {boolean} [wide] Whether to use the wide layout.
 */
export function dialog(title, content, wide = false) {
  const element = h("dialog", { "aria-label": title, class: wide && "wide" });
  element.addEventListener("close", () => element.remove());
  const close = () => element.close();
  fill(element, h("div", { class: "heading" }, h("h2", {}, title), button(t("Close"), close)), content(close));
  document.body.append(element);
  element.showModal();
  /** @type {HTMLElement | null} */ (element.querySelector("form input:not([readonly]), form select"))?.focus();
}

/**
 * Open a form in a dialog, which closes once the form is submitted without failure.
 * @param {string} title The heading.
 * @param {Child} fields The form's fields.
 * @param {string} label The text of the submit button.
 * @param {(values: StringMap, data: FormData) => unknown} onSubmit Receives the fields' values.
 */
export function formDialog(title, fields, label, onSubmit) {
  dialog(title, (close) =>
    form(fields, label, async (values, data) => {
      await onSubmit(values, data);
      close();
    }),
  );
}

/**
 * Build a button that asks for confirmation, for an action that cannot be undone.
 * @param {string} label The text that the user sees.
 * @param {string} warning The consequence of the action.
 * @param {() => unknown} action Runs once the user confirms.
 */
export const confirmButton = (label, warning, action) =>
  button(label, () => formDialog(label, h("p", {}, warning), label, action));
