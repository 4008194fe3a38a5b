// Times of trains, moments, and calendars.

import { locale, t } from "./words.js";

export const HOUR = 3600;
export const DAY = 24 * HOUR;

/** @param {number} value */
const two = (value) => String(value).padStart(2, "0");

/** @param {number} seconds */
export function timeOfDay(seconds) {
  const own = ((Math.round(seconds) % DAY) + DAY) % DAY;
  return `${two(Math.floor(own / HOUR))}:${two(Math.floor(own / 60) % 60)}${own % 60 ? `:${two(own % 60)}` : ""}`;
}

/** As in "08:15", or "01:40 +1" on the next day. @param {number} seconds */
export function clock(seconds) {
  const days = Math.floor(seconds / DAY);
  return timeOfDay(seconds) + (days ? `\u00a0${days > 0 ? "+" : "−"}${Math.abs(days)}` : "");
}

/** The value of a time field. @param {string} text */
export function secondsOf(text) {
  const [hours, minutes, seconds = 0] = text.split(":").map(Number);
  return hours * HOUR + minutes * 60 + seconds;
}

/** @param {number} seconds */
export function duration(seconds) {
  const whole = Math.round(Math.abs(seconds));
  const [hours, minutes, rest] = [Math.floor(whole / HOUR), Math.floor(whole / 60) % 60, whole % 60];
  const parts = [hours && t("{0} h", hours), minutes && t("{0} min", minutes), rest && !hours && t("{0} s", rest)];
  return parts.filter(Boolean).join(" ").replaceAll(" ", "\u00a0") || "0";
}

/** @param {number} seconds */
export const signed = (seconds) => (seconds < 0 ? "−" : "+") + duration(seconds);

/** @param {string} iso */
export const moment = (iso) => new Date(iso).toLocaleString(locale, { dateStyle: "short", timeStyle: "short" });

/** @param {string} date */
export const dateName = (date) => new Date(date).toLocaleDateString(locale, { timeZone: "UTC" });

/** @param {string} date @param {number} days */
export const addDays = (date, days) => new Date(Date.parse(date) + days * DAY * 1000).toISOString().slice(0, 10);

/** From 1, for Monday. @param {string} digit */
export function weekdayName(digit) {
  return new Date(`2024-01-0${digit}`).toLocaleDateString(locale, { weekday: "short", timeZone: "UTC" });
}

/** @param {Dated} thing @param {string} date @param {string[]} [period] */
export function startsOn(thing, date, period) {
  if (thing.except_dates?.includes(date) || (period && (date < period[0] || date > period[1]))) return false;
  if (thing.dates) return thing.dates.includes(date);
  return !thing.days || thing.days.includes(String(new Date(date).getUTCDay() || 7));
}

/** @param {Dated} thing */
export function daysOf(thing) {
  /** @param {string[]} dates */
  const some = (dates) =>
    dates.slice(0, 3).map(dateName).join(", ") + (dates.length > 3 ? ` +${dates.length - 3}` : "");
  const days = thing.dates ? some(thing.dates) : thing.days ? [...thing.days].map(weekdayName).join(", ") : t("daily");
  return thing.except_dates?.length ? t("{0}, except {1}", days, some(thing.except_dates)) : days;
}
