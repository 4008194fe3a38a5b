// The API speaks English. Its sentences are put into Ukrainian here, by the patterns in words/uk-messages.json.
// In a pattern {0} is a user's text, which stays as it is; {0*} is a phrase to translate; {0~} is a length of time.

import { catalogue } from "./words.js";

const SLOT = /\{(\d)([*~]?)\}/g;
const SENTENCE_END = /(?<=[.?]) (?=[A-Z`])/;
const LONGEST = 1000;
/** @type {Values} */
const UNITS = { h: " год", m: " хв", s: " с" };

const patterns = Object.entries(await catalogue("uk-messages"))
  .map(([english, ukrainian]) => {
    const source = english
      .split(/\{\d[*~]?\}/)
      .map((text) => text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&"))
      .join("(.+?)");
    return { test: new RegExp(`^${source}$`), slots: [...english.matchAll(SLOT)], ukrainian, weight: source.length };
  })
  .sort((a, b) => b.weight - a.weight);

/** @param {string} text @returns {string | undefined} */
function phrase(text) {
  for (const { test, slots, ukrainian } of text.length > LONGEST ? [] : patterns) {
    const found = test.exec(text);
    if (!found) continue;
    const values = slots.map(([, , kind], index) => {
      const value = found[index + 1];
      if (kind === "~") return value.replace(/(?<=\d)[hms]/g, (unit) => UNITS[unit]);
      return kind === "*" ? (phrase(value) ?? value) : value;
    });
    return ukrainian.replace(SLOT, (_, index) => values[Number(index)]);
  }
  return undefined;
}

/** A sentence that has no pattern stays in English. @param {string | null | undefined} message */
export function said(message) {
  const sentences = (message ?? "").split(SENTENCE_END);
  const told = [];
  for (let index = 0; index < sentences.length; index++) {
    const alone = phrase(sentences[index]);
    // A name such as "St. Anne" looks like the end of a sentence.
    const joined =
      alone || phrase(sentences[index + 1] ?? "") ? undefined : phrase(sentences.slice(index, index + 2).join(" "));
    told.push(alone ?? joined ?? sentences[index]);
    if (joined) index++;
  }
  return told.join(" ");
}
