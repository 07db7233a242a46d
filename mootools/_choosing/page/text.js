// Putting words and numbers on the page. Users' text only ever becomes textContent.

const SVG = "http://www.w3.org/2000/svg";
const SECONDS_A_DAY = 86400;

function byId(id) {
  return document.getElementById(id);
}

function add(parent, tag, text = "", attributes = {}) {
  const element =
    parent.namespaceURI === SVG || tag === "svg"
      ? document.createElementNS(SVG, tag)
      : document.createElement(tag);
  element.textContent = text;
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  return parent.appendChild(element);
}

function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

function listed(parts) {
  if (parts.length < 2) return parts.join("");
  return `${parts.slice(0, -1).join(", ")} and ${parts.at(-1)}`;
}

// A number to so many significant digits, with commas between long thousands.
function plain(value, digits) {
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e15)) {
    return Number(value.toPrecision(digits)).toExponential();
  }
  const useGrouping = size >= 1e4;
  return value.toLocaleString("en", { maximumSignificantDigits: digits, useGrouping });
}

// One cell, with the digits that Python chose for its column.
function cellText(column, row) {
  const text = column.shown[row];
  const isLong = column.isNumber[row] && /^-?\d{5,15}(\.\d+)?$/.test(text);
  return isLong ? plain(Number(text), 21) : text;
}

function duration(seconds) {
  if (seconds >= 2 * SECONDS_A_DAY) return `${plain(seconds / SECONDS_A_DAY, 3)} days`;
  if (seconds >= 7200) return `${plain(seconds / 3600, 3)} h`;
  return `${plain(seconds, 3)} s`;
}

// A difference in one column, such as "1.5 kg less".
function changeText(column, change) {
  const size = Math.abs(change);
  if (column.time === "date") return `${duration(size)} ${change > 0 ? "later" : "earlier"}`;
  const amount = column.time ? duration(size) : `${plain(size, 3)} ${column.unit}`.trim();
  return `${amount} ${change > 0 ? "more" : "less"}`;
}
