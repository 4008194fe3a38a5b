// Elements are only ever made here, from text nodes. No markup is parsed, so a user's text cannot become any.

/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: Event) => unknown)>} Attributes */

/** @param {Child[]} children @returns {(Node | string)[]} */
function nodes(children) {
  return children.flatMap((child) => {
    if (Array.isArray(child)) return nodes(child);
    if (child === false || child === null || child === undefined) return [];
    return [child instanceof Node ? child : String(child)];
  });
}

/** @template {Element} T @param {T} element @param {Child[]} children */
export function fill(element, ...children) {
  element.replaceChildren(...nodes(children));
  return element;
}

/** @template {Element} T @param {T} element @param {Attributes} attributes @param {Child[]} children */
function made(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value !== null && value !== undefined) element.setAttribute(name, String(value));
  }
  return fill(element, children);
}

/** @template {keyof HTMLElementTagNameMap} K @param {K} tag @param {Attributes} attributes @param {Child[]} children */
export function h(tag, attributes = {}, ...children) {
  return made(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes = {}, ...children) {
  return made(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Fill an element anew, and give the focus back to the control that had it.
 * @param {HTMLElement} element @param {Child[]} children */
export function refill(element, ...children) {
  /** @param {Element} control */
  const nameOf = (control) => control.getAttribute("name") ?? control.textContent;
  const had = document.activeElement;
  const inside = had !== null && element.contains(had);
  fill(element, children);
  if (!inside || element.contains(had)) return;
  const same = [...element.querySelectorAll(had.localName)].find((control) => nameOf(control) === nameOf(had));
  if (!(same instanceof HTMLElement && !same.matches(":disabled"))) element.tabIndex = -1;
  (same instanceof HTMLElement && !same.matches(":disabled") ? same : element).focus({ preventScroll: true });
}

/** @param {string} name */
export const meta = (name) => document.querySelector(`meta[name="${name}"]`)?.getAttribute("content") ?? "";

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
