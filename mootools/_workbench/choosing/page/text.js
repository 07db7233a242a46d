// Putting words and numbers on the page. Users' text only ever becomes textContent.

const SVG = "http://www.w3.org/2000/svg";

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
