// This module creates all elements. It uses text nodes and parses no markup, so a user's text cannot become markup.

/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: Event) => unknown)>} Attributes */

/**
 * Flatten nested children into nodes and strings, dropping false, null and undefined.
 * @param {Child[]} children
 * @returns {(Node | string)[]}
 */
function toNodes(children) {
  return children.flatMap((child) => {
    if (Array.isArray(child)) return toNodes(child);
    if (child === false || child === null || child === undefined) return [];
    return [child instanceof Node ? child : String(child)];
  });
}

/**
 * Replace an element's content, and return the element.
 * @template {Element} T
 * @param {T} element The element to fill.
 * @param {Child[]} children The content.
 */
export function fill(element, ...children) {
  element.replaceChildren(...toNodes(children));
  return element;
}

/**
 * Give a new element its attributes, listeners and children.
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value !== null && value !== undefined) element.setAttribute(name, String(value));
  }
  return fill(element, children);
}

/**
 * Create an HTML element.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag The element's tag name.
 * @param {Attributes} [attributes] Attributes of the element. One named `onEVENT` is a listener.
 * @param {Child[]} children The content.
 */
export function h(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * Create an SVG element.
 * @param {string} tag The element's tag name.
 * @param {Attributes} [attributes] Attributes of the element. One named `onEVENT` is a listener.
 * @param {Child[]} children The content.
 */
export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Replace an element's content, and move the focus to the new copy of the control that had it.
 * @param {HTMLElement} element The element to fill.
 * @param {Child[]} children The content.
 */
export function refill(element, ...children) {
  /** @param {Element} control */
  const nameOf = (control) => control.getAttribute("name") ?? control.textContent;
  const focused = document.activeElement;
  const hadFocus = focused !== null && element.contains(focused);
  fill(element, children);
  if (!hadFocus || element.contains(focused)) return;
  const candidates = [...element.querySelectorAll(focused.localName)];
  const replacement = candidates.find((control) => nameOf(control) === nameOf(focused));
  if (replacement instanceof HTMLElement && !replacement.matches(":disabled")) {
    replacement.focus({ preventScroll: true });
  } else {
    element.tabIndex = -1;
    element.focus({ preventScroll: true });
  }
}

/**
 * Return the content of one of the page's meta elements, or an empty string.
 * @param {string} name The meta element's name.
 */
export const metaContent = (name) => document.querySelector(`meta[name="${name}"]`)?.getAttribute("content") ?? "";

/**
 * Return an element that the page's template is known to have.
 * @param {string} id The element's id.
 */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
