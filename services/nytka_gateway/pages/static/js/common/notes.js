// Telling the user what has happened, or what is wrong.

import { Problem } from "./api.js";
import { byId, h } from "./dom.js";
import { said } from "./messages.js";
import { t } from "./words.js";

/** @param {Slip} slip */
const placeOf = (slip) =>
  [slip.line && t("line {0}", slip.line), ...slip.place].filter((key) => key || key === 0).join(" › ");

/** Anything but a problem is a fault of the page, and is thrown on. @param {unknown} error */
export function problemView(error) {
  if (!(error instanceof Problem)) throw error;
  const slips = error.slips.map((slip) =>
    h("li", {}, placeOf(slip) && h("strong", {}, `${placeOf(slip)}: `), said(slip.message)),
  );
  return h("div", { class: "problem", role: "alert" }, slips.length ? h("ul", {}, slips) : said(error.message));
}

/** @param {HTMLElement} content @param {number} seconds */
function show(content, seconds) {
  const notes = byId("notes");
  notes.append(content);
  if (notes.childElementCount > 2) notes.firstElementChild?.remove();
  content.addEventListener("click", () => content.remove());
  setTimeout(() => content.remove(), 1000 * seconds);
}

/** @param {string} text */
export const note = (text) => show(h("p", { class: "note" }, text), 5);

/** @param {unknown} error */
export const complain = (error) => show(problemView(error), 15);
