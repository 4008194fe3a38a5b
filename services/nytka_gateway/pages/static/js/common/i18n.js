// This module translates the pages' English phrases and formats numbers. The API translates its messages itself.

export const language = document.documentElement.lang;
export const locale = language === "uk" ? "uk-UA" : "en-GB";

/** @type {StringMap} */
const catalogue = language === "en" ? {} : await (await fetch(`/locales/${language}.json`)).json();
const phrases = new Map(Object.entries(catalogue));

/**
 * Translate a phrase into the page's language, and fill in its placeholders.
 * @param {string} phrase The English phrase. It must be a string literal, so that a test can check that it is
 *   translated.
 * @param {(string | number)[]} values The values of `{0}`, `{1}` and so on.
 */
export function t(phrase, ...values) {
  return (phrases.get(phrase) ?? phrase).replace(/\{(\d)\}/g, (_, index) => String(values[Number(index)]));
}

/**
 * Format a number for the page's locale. A missing one gives an empty string.
 * @param {number | null | undefined} value The number.
 * @param {number} [digits] The most decimal places to show.
 */
export function formatNumber(value, digits = 0) {
  return value === null || value === undefined ? "" : value.toLocaleString(locale, { maximumFractionDigits: digits });
}

/**
 * Format a share as a whole percentage. A missing one gives an empty string.
 * @param {number | undefined} share A fraction from 0 to 1.
 */
export const formatPercent = (share) => (share === undefined ? "" : `${formatNumber(100 * share)}%`);
