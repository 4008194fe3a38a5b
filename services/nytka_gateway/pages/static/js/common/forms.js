// Fields, buttons, forms and dialogs.

import { fill, h } from "./dom.js";
import { complain, problemView } from "./notes.js";
import { t } from "./words.js";

/** @typedef {import("./dom.js").Attributes} Attributes */

/** @param {string} label @param {string} name @param {Attributes} attributes */
export const field = (label, name, attributes = {}) => h("label", {}, label, h("input", { name, ...attributes }));

/** @param {string} label @param {string} name @param {number | null | undefined} value @param {Attributes} attributes */
export function amount(label, name, value, attributes = {}) {
  return field(label, name, { type: "number", min: 0, step: "any", value, ...attributes });
}

/** @param {Choice[]} choices @param {string | null} [chosen] */
export const options = (choices, chosen) =>
  choices.map(([value, text]) => h("option", { value, selected: value === chosen }, text));

/** @param {string} label @param {string} name @param {Choice[]} choices @param {string | null} [chosen] @param {Attributes} attributes */
export function choice(label, name, choices, chosen, attributes = {}) {
  return h("label", {}, label, h("select", { name, ...attributes }, options(choices, chosen)));
}

/** @param {Child} label @param {string} name @param {boolean | undefined} checked @param {Attributes} attributes */
export function tick(label, name, checked, attributes = {}) {
  return h("label", { class: "tick" }, h("input", { type: "checkbox", name, checked, ...attributes }), label);
}

/** @param {Event} event */
export const entered = (event) => /** @type {HTMLInputElement} */ (event.target).value;

/** @param {string | undefined} text */
export const optional = (text) => (text ? Number(text) : undefined);

/** A second press does nothing while the first is at work. Unlike disabling, that keeps the focus.
 * @param {HTMLElement} control @param {() => unknown} work @param {(error: unknown) => unknown} failed */
async function once(control, work, failed) {
  if (control.ariaBusy) return;
  control.ariaBusy = "true";
  try {
    await work();
  } catch (error) {
    failed(error);
  } finally {
    control.ariaBusy = null;
  }
}

/** @param {string} label @param {() => unknown} press @param {Attributes} attributes */
export function button(label, press, attributes = {}) {
  const own = h("button", { type: "button", ...attributes }, label);
  own.addEventListener("click", () => once(own, press, complain));
  return own;
}

/** A problem is shown in the form, which keeps what was typed.
 * @param {Child} fields @param {string} label @param {(values: Values, data: FormData) => unknown} submit @param {Child} [beside] */
export function form(fields, label, submit, beside) {
  const problems = h("div", { class: "problems" });
  const actions = h(
    "div",
    { class: "actions" },
    h("button", { type: "submit", class: "primary" }, label),
    beside,
    h("progress", { "aria-label": t("Working it out…") }),
  );
  const own = h("form", { class: "fields" }, fields, actions, problems);
  own.addEventListener("submit", (event) => {
    event.preventDefault();
    const data = new FormData(own);
    const values = Object.fromEntries([...data].map(([name, value]) => [name, String(value)]));
    fill(problems);
    once(
      own,
      () => submit(values, data),
      (error) => fill(problems, problemView(error)),
    );
  });
  return own;
}

/** @param {string} title @param {(close: () => void) => Child} content */
export function dialog(title, content, wide = false) {
  const own = h("dialog", { "aria-label": title, class: wide && "wide" });
  own.addEventListener("close", () => own.remove());
  const close = () => own.close();
  fill(own, h("div", { class: "heading" }, h("h2", {}, title), button(t("Close"), close)), content(close));
  document.body.append(own);
  own.showModal();
  /** @type {HTMLElement | null} */ (own.querySelector("form input:not([readonly]), form select"))?.focus();
}

/** @param {string} title @param {Child} fields @param {string} label @param {(values: Values, data: FormData) => unknown} submit */
export function ask(title, fields, label, submit) {
  dialog(title, (close) =>
    form(fields, label, async (values, data) => {
      await submit(values, data);
      close();
    }),
  );
}

/** A button for what cannot be undone. @param {string} label @param {string} warning @param {() => unknown} work */
export const careful = (label, warning, work) => button(label, () => ask(label, h("p", {}, warning), label, work));
