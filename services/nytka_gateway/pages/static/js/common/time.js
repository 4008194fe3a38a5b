// This module formats and parses train times, timestamps and operating days.

import { locale, t } from "./i18n.js";

export const HOUR = 3600;
export const DAY = 24 * HOUR;

/**
 * Pad a number with a zero to two digits.
 * @param {number} value
 */
const twoDigits = (value) => String(value).padStart(2, "0");

/**
 * Format a time as "08:15" or "08:15:30", ignoring its day.
 * @param {number} seconds Seconds from midnight.
 */
export function timeOfDay(seconds) {
  const sinceMidnight = ((Math.round(seconds) % DAY) + DAY) % DAY;
  const hoursAndMinutes = `${twoDigits(Math.floor(sinceMidnight / HOUR))}:${twoDigits(Math.floor(sinceMidnight / 60) % 60)}`;
  return sinceMidnight % 60 === 0 ? hoursAndMinutes : `${hoursAndMinutes}:${twoDigits(sinceMidnight % 60)}`;
}

/**
 * Format a time as "08:15", or as "01:40 +1" if it is on the next day.
 * @param {number} seconds Seconds from midnight.
 */
export function formatTime(seconds) {
  const days = Math.floor(seconds / DAY);
  if (days === 0) return timeOfDay(seconds);
  return `${timeOfDay(seconds)}\u00a0${days > 0 ? "+" : "−"}${Math.abs(days)}`;
}

/**
 * Format a path's first departure and last arrival, as in "08:15 – 09:40".
 * @param {Call[]} calls The path's calls.
 */
export function formatJourney(calls) {
  return `${formatTime(calls[0].departure)} – ${formatTime(calls[calls.length - 1].arrival)}`;
}

/**
 * Convert the value of a time input to seconds from midnight.
 * @param {string} text A time as HH:MM or HH:MM:SS.
 */
export function parseTime(text) {
  const [hours, minutes, seconds = 0] = text.split(":").map(Number);
  return hours * HOUR + minutes * 60 + seconds;
}

/**
 * Format a duration as "1 h 5 min", without a sign. Seconds are shown only below an hour.
 * @param {number} seconds The duration.
 */
export function formatDuration(seconds) {
  const totalSeconds = Math.round(Math.abs(seconds));
  const [hours, minutes, remainingSeconds] = [
    Math.floor(totalSeconds / HOUR),
    Math.floor(totalSeconds / 60) % 60,
    totalSeconds % 60,
  ];
  const parts = [];
  if (hours > 0) parts.push(t("{0} h", hours));
  if (minutes > 0) parts.push(t("{0} min", minutes));
  if (remainingSeconds > 0 && hours === 0) parts.push(t("{0} s", remainingSeconds));
  return parts.join(" ").replaceAll(" ", "\u00a0") || "0";
}

/**
 * Format a duration with a plus or minus sign.
 * @param {number} seconds The duration.
 */
export const formatSignedDuration = (seconds) => (seconds < 0 ? "−" : "+") + formatDuration(seconds);

/**
 * Format a timestamp in the user's time zone.
 * @param {string} iso The timestamp in ISO 8601.
 */
export const formatTimestamp = (iso) =>
  new Date(iso).toLocaleString(locale, { dateStyle: "short", timeStyle: "short" });

/**
 * Format a date for the page's locale.
 * @param {string} date A date as YYYY-MM-DD.
 */
export const formatDate = (date) => new Date(date).toLocaleDateString(locale, { timeZone: "UTC" });

/**
 * Return the date that is some days later, as YYYY-MM-DD.
 * @param {string} date A date as YYYY-MM-DD.
 * @param {number} days The days to add, which may be negative.
 */
export const addDays = (date, days) => new Date(Date.parse(date) + days * DAY * 1000).toISOString().slice(0, 10);

/**
 * Return a weekday's short name.
 * @param {string} digit The ISO weekday, from "1" for Monday.
 */
export function weekdayName(digit) {
  return new Date(`2024-01-0${digit}`).toLocaleDateString(locale, { weekday: "short", timeZone: "UTC" });
}

/**
 * Return whether a train or a closure starts on a date.
 * @param {OperatingDays} schedule Its operating days.
 * @param {string} date A date as YYYY-MM-DD.
 * @param {Network["period"]} [period] The first and last dates of the timetable.
 */
export function startsOn(schedule, date, period) {
  if (schedule.except_dates?.includes(date)) return false;
  if (period) {
    const [firstDate, lastDate] = period;
    if (date < firstDate || date > lastDate) return false;
  }
  if (schedule.dates) return schedule.dates.includes(date);
  return !schedule.days || schedule.days.includes(String(new Date(date).getUTCDay() || 7));
}

/**
 * Describe the days on which a train or a closure applies.
 * @param {OperatingDays} schedule Its operating days.
 */
export function formatDays(schedule) {
  /** @param {string[]} dates */
  const listDates = (dates) =>
    dates.slice(0, 3).map(formatDate).join(", ") + (dates.length > 3 ? ` +${dates.length - 3}` : "");
  let days = t("daily");
  if (schedule.dates) days = listDates(schedule.dates);
  else if (schedule.days) days = [...schedule.days].map(weekdayName).join(", ");
  return schedule.except_dates?.length ? t("{0}, except {1}", days, listDates(schedule.except_dates)) : days;
}
