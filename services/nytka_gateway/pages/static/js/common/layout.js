// The pieces that pages are laid out with.

import { get, withQuery } from "./api.js";
import { fill, h, refill } from "./dom.js";
import { button } from "./forms.js";
import { term } from "./terms.js";
import { t } from "./words.js";

const ROWS = 100;

/** @param {string} title @param {Child[]} children */
export const sheet = (title, ...children) => h("div", { class: "sheet stack" }, h("h1", {}, title), children);

/** @param {string} title @param {Child[]} children */
export const card = (title, ...children) => h("section", { class: "card stack" }, h("h2", {}, title), children);

/** @param {Child[]} children */
export const columns = (...children) => h("div", { class: "columns" }, children);

/** @param {Child[]} children */
export const actions = (...children) => h("div", { class: "actions" }, children);

/** @param {Child[]} children */
export const empty = (...children) => h("p", { class: "empty" }, children);

/** @param {Child[]} children */
export const hint = (...children) => h("p", { class: "hint" }, children);

/** @param {string} keyword */
export const badge = (keyword) => h("span", { class: "badge", "data-state": keyword }, term(keyword));

/** @param {string} page @param {Parameters<typeof withQuery>[1]} query */
export const address = (page, query = {}) => withQuery(`#/${page}`, query);

/** @param {Child} label @param {string} page @param {Parameters<typeof withQuery>[1]} [query] */
export const link = (label, page, query) => h("a", { href: address(page, query) }, label);

/** @param {string} page @param {Parameters<typeof withQuery>[1]} [query] */
export const go = (page, query) => location.assign(address(page, query));

/** Those without a value are left out. @param {[string, Child][]} pairs */
export function facts(...pairs) {
  const given = pairs.filter(([, value]) => value || value === 0);
  return h(
    "dl",
    { class: "facts" },
    given.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );
}

/** A heading that begins with # is that of a column of numbers. A long table shows more when it is asked to.
 * @param {string[]} headings @param {Child[][]} rows @param {Child} [nothing] */
export function table(headings, rows, nothing) {
  if (!rows.length) return nothing ? empty(nothing) : h("div", { hidden: true });
  const kinds = headings.map((heading) => (heading.startsWith("#") ? "number" : heading ? undefined : "controls"));
  const head = headings.map((heading, index) =>
    h(
      "th",
      { scope: "col", class: kinds[index] },
      heading.replace(/^#/, "") || h("span", { class: "unseen" }, t("Actions")),
    ),
  );
  const [body, foot] = [h("tbody"), h("div", { class: "more" })];
  function extend() {
    const next = rows.slice(body.childElementCount, body.childElementCount + ROWS);
    body.append(
      ...next.map((row) =>
        h(
          "tr",
          {},
          row.map((cell, index) => h("td", { class: kinds[index] }, cell)),
        ),
      ),
    );
    const left = rows.length - body.childElementCount;
    fill(foot, left > 0 && button(t("Show more ({0})", left), extend));
  }
  extend();
  return h("div", { class: "table", tabindex: 0 }, h("table", {}, h("thead", {}, h("tr", {}, head)), body), foot);
}

/** A list of the API that may be very long, a page at a time.
 * @template T @param {string} path @param {(items: T[]) => Child} draw */
export async function paged(path, draw) {
  const part = h("div", { class: "stack" });
  /** @param {string} [after] */
  async function show(after) {
    const { items, next } = await get(withQuery(path, { after }));
    const turning = [after && button(t("Newest"), () => show()), next && button(t("Older"), () => show(next))];
    refill(part, draw(items), (after || next) && actions(turning));
  }
  await show();
  return part;
}
