// Dates as databases, HTTP and `String(date)` write them. Each names its zone, so it has one meaning.

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const WEEKDAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];

/** `2024-01-31 09:30:00+00:00`, `2024-01-31 09:30:00 UTC`, `2024-01-31 10:30:00 +0100 CET`. */
const SPACED = /^(\d{4}-\d\d-\d\d)[ T]([\d:.,]{5,18}) ?(?:Z|UTC|GMT|([+-][\d:]{2,5})(?: [A-Z]{3,5})?)$/i;
/** `Wed, 31 Jan 2024 09:30:00 GMT`, or with an offset as in mail. */
const HTTP = /^([A-Z]{3}), (\d\d?) ([A-Z]{3}) (\d{4}) ([\d:]{5,8}) (?:GMT|UTC|([+-]\d{4}))$/i;
/** `Wed Jan 31 2024 10:30:00 GMT+0100 (Central European Standard Time)`. */
const JAVASCRIPT = /^([A-Z]{3}) ([A-Z]{3}) (\d\d) (\d{4}) ([\d:]{8}) GMT([+-]\d{4})(?: \([^()]{1,100}\))?$/i;

function named(parts: readonly (string | undefined)[]): string | undefined {
  const [weekday = "", day = "", month = "", year, time, offset = "Z"] = parts;
  const date = `${year}-${String(MONTHS.indexOf(month.toLowerCase()) + 1).padStart(2, "0")}-${day.padStart(2, "0")}`;
  // A weekday that does not fit shows that one of the two is a mistake.
  return WEEKDAYS[new Date(date).getUTCDay()] === weekday.toLowerCase() ? `${date}T${time}${offset}` : undefined;
}

/** The same moment in ISO 8601, or the text as it is. */
export function asIsoDate(text: string): string {
  const spaced = SPACED.exec(text);
  if (spaced) return `${spaced[1]}T${spaced[2]}${spaced[3] ?? "Z"}`;
  const [http, script] = [HTTP.exec(text), JAVASCRIPT.exec(text)];
  return (http ? named(http.slice(1)) : script && named([script[1], script[3], script[2], ...script.slice(4)])) ?? text;
}
