// This module holds the building blocks of a page's layout.

import { get, withQuery } from "./api.js";
import { fill, h, refill } from "./dom.js";
import { button } from "./forms.js";
import { t } from "./i18n.js";
import { keywordLabel } from "./keywords.js";

const ROWS_PER_PAGE = 100;

/**
 * Build a page with a heading and stacked content.
 * @param {string} title The heading.
 * @param {Child[]} children The content.
 */
export const pageLayout = (title, ...children) =>
  h("div", { class: "page-content stack" }, h("h1", {}, title), children);

/**
 * Build a card with a heading.
 * @param {string} title The heading.
 * @param {Child[]} children The content.
 */
export const card = (title, ...children) => h("section", { class: "card stack" }, h("h2", {}, title), children);

/**
 * Lay out cards side by side.
 * @param {Child[]} children The content.
 */
export const columns = (...children) => h("div", { class: "columns" }, children);

/**
 * Lay out buttons and links in a row.
 * @param {Child[]} children The content.
 */
export const actionBar = (...children) => h("div", { class: "actions" }, children);

/**
 * Build the notice that stands in for content that does not exist yet.
 * @param {Child[]} children The content.
 */
export const emptyState = (...children) => h("p", { class: "empty" }, children);

/**
 * Build a paragraph of muted, explanatory text.
 * @param {Child[]} children The content.
 */
export const hint = (...children) => h("p", { class: "hint" }, children);

/**
 * Build a coloured label for a state.
 * @param {string} keyword The API's keyword for the state.
 */
export const badge = (keyword) => h("span", { class: "badge", "data-state": keyword }, keywordLabel(keyword));

/**
 * Return the URL of a page of the application.
 * @param {string} page The page's name, as in `main.js`.
 * @param {Parameters<typeof withQuery>[1]} [query] The page's query parameters.
 */
export const pageUrl = (page, query = {}) => withQuery(`#/${page}`, query);

/**
 * Build a link to a page of the application.
 * @param {Child} label The text that the user sees.
 * @param {string} page The page's name, as in `main.js`.
 * @param {Parameters<typeof withQuery>[1]} [query] The page's query parameters.
 */
export const link = (label, page, query) => h("a", { href: pageUrl(page, query) }, label);

/**
 * Open a page of the application.
 * @param {string} page The page's name, as in `main.js`.
 * @param {Parameters<typeof withQuery>[1]} [query] The page's query parameters.
 */
export const navigate = (page, query) => location.assign(pageUrl(page, query));

/**
 * Build a list of names and values, leaving out those without a value.
 * @param {[string, Child][]} pairs Each name with its value.
 */
export function definitionList(...pairs) {
  const present = pairs.filter(([, value]) => value || value === 0);
  return h(
    "dl",
    { class: "definition-list" },
    present.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );
}

/**
 * Return the CSS class of a table's column, given its heading.
 * @param {string} heading
 */
function columnClass(heading) {
  if (heading === "") return "controls";
  return heading.startsWith("#") ? "number" : undefined;
}

/**
 * Build a table. A long one shows its first rows, and a button for more.
 * @param {string[]} headings The column headings. One that starts with # marks a column of numbers, and an empty one
 *   a column of controls.
 * @param {Child[][]} rows The cells of each row.
 * @param {Child} [emptyMessage] What to show if there are no rows.
 */
export function table(headings, rows, emptyMessage) {
  if (!rows.length) return emptyMessage ? emptyState(emptyMessage) : h("div", { hidden: true });
  const classes = headings.map(columnClass);
  const head = headings.map((heading, index) =>
    h(
      "th",
      { scope: "col", class: classes[index] },
      heading.replace(/^#/, "") || h("span", { class: "visually-hidden" }, t("Actions")),
    ),
  );
  const body = h("tbody");
  const footer = h("div", { class: "table-footer" });
  function showMoreRows() {
    const nextRows = rows.slice(body.childElementCount, body.childElementCount + ROWS_PER_PAGE);
    body.append(
      ...nextRows.map((row) =>
        h(
          "tr",
          {},
          row.map((cell, index) => h("td", { class: classes[index] }, cell)),
        ),
      ),
    );
    const remaining = rows.length - body.childElementCount;
    fill(footer, remaining > 0 && button(t("Show more ({0})", remaining), showMoreRows));
  }
  showMoreRows();
  return h("div", { class: "table", tabindex: 0 }, h("table", {}, h("thead", {}, h("tr", {}, head)), body), footer);
}

/**
 * Show one of the API's lists a page at a time.
 * @template T
 * @param {string} path The path and query after `/v1/`.
 * @param {(items: T[]) => Child} render Builds the content for one page of items.
 */
export async function pagedList(path, render) {
  const container = h("div", { class: "stack" });
  /** @param {string} [after] */
  async function show(after) {
    const { items, next } = await get(withQuery(path, { after }));
    const pageButtons = [after && button(t("Newest"), () => show()), next && button(t("Older"), () => show(next))];
    refill(container, render(items), (after || next) && actionBar(pageButtons));
  }
  await show();
  return container;
}
