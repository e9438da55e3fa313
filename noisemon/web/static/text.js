// Elements and formatted values. Everything from the server enters the page as text, never as HTML.

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== null && child !== false && child !== ""));
  return made;
}

// The name of a job or a setting keeps its case.
export const sentence = (text) => text.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase());

export const filled = (address, row) =>
  address.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(row[name] ?? ""));

const ISO_TIME = /^(\d{4}-\d\d-\d\d)T(\d\d:\d\d):\d\d(\.\d+)?Z$/;
const DURATIONS = [["years", 31557600], ["days", 86400], ["h", 3600], ["min", 60]];
const SIZES = [["TB", 1e12], ["GB", 1e9], ["MB", 1e6], ["kB", 1e3]];

function number(value, digits = 4) {
  const whole = Number.isInteger(value) || Math.abs(value) >= 10 ** digits;
  const text = whole ? value.toFixed(0) : String(Number(value.toPrecision(digits)));
  return text.replace(/^-/, "−");
}

function inUnits(value, units, smallest, from) {
  const [unit, size] = units.find(([, size]) => Math.abs(value) >= from * size) ?? [smallest, 1];
  return `${number(value / size, 3)} ${unit}`;
}

function signed(value) {
  const text = Math.abs(value).toFixed(3);
  return Number(text) === 0 ? text : (value < 0 ? "−" : "+") + text;
}

export function shown(value, style = "plain") {
  if (value === null || value === undefined) return "–";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value === "object") return JSON.stringify(value);
  if (typeof value === "string") return value.replace(ISO_TIME, "$1 $2");
  if (style === "duration") return inUnits(value, DURATIONS, "s", 2);
  if (style === "bytes") return inUnits(value, SIZES, "B", 1);
  if (style === "percent") return `${number(100 * value, 3)}%`;
  if (style === "signed") return signed(value);
  if (style === "fixed") return value.toFixed(3);
  return number(value);
}
