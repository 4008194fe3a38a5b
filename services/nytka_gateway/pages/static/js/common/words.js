// The pages are written in English. A catalogue gives each phrase in Ukrainian.

export const language = document.documentElement.lang;
export const locale = language === "uk" ? "uk-UA" : "en-GB";

/** @param {string} name @returns {Promise<Values>} */
export const catalogue = async (name) => (language === "uk" ? (await fetch(`/static/words/${name}.json`)).json() : {});

const phrases = new Map(Object.entries(await catalogue("uk")));

/** @param {string} phrase @param {(string | number)[]} values */
export function t(phrase, ...values) {
  return (phrases.get(phrase) ?? phrase).replace(/\{(\d)\}/g, (_, index) => String(values[Number(index)]));
}

/** @param {number | null | undefined} value */
export function number(value, digits = 0) {
  return value === null || value === undefined ? "" : value.toLocaleString(locale, { maximumFractionDigits: digits });
}

/** @param {number | undefined} share */
export const percent = (share) => (share === undefined ? "" : `${number(100 * share)}%`);
