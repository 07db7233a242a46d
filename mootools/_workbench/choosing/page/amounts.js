// A column's values in words, and reading them back as the reader types them.

const SECONDS_A_DAY = 86400;
const TIME_UNITS = [
  ["days", SECONDS_A_DAY],
  ["h", 3600],
  ["min", 60],
  ["s", 1],
];
const PREFIXES = [
  [1e12, "T"],
  [1e9, "G"],
  [1e6, "M"],
  [1e3, "k"],
];
const PLAUSIBLE = 10; // A limit lies within this factor of some value of its column.

const isPercentage = (column) => column.sign === "#%";

// The text of a number with the column's currency or per cent sign.
function withSign(column, text) {
  const minus = text.startsWith("-") ? "-" : "";
  return minus + column.sign.replace("#", () => text.slice(minus.length));
}

function numberText(column, value, digits) {
  return withSign(column, plain(isPercentage(column) ? 100 * value : value, digits));
}

// One cell, with the digits that Python chose for its column.
function cellText(column, row) {
  const text = column.shown[row];
  if (!column.isNumber[row] || column.numbers[row] === null) return text;
  if (isPercentage(column)) return numberText(column, Number(text), 12);
  // Whole numbers that are no objective and have no unit may be part numbers or postcodes.
  const isAmount = objectives.includes(column) || column.unit || column.sign !== "#";
  const isLong = isAmount && /^-?\d{5,15}(\.\d+)?$/.test(text);
  return withSign(column, isLong ? plain(Number(text), 21) : text);
}

function cellWithName(column, row) {
  return `${column.name} ${cellText(column, row)} ${column.unit}`.trim();
}

// The largest unit of which these seconds are at least two, as [name, seconds].
function timeUnit(seconds) {
  return TIME_UNITS.find(([, size]) => seconds >= 2 * size) ?? TIME_UNITS.at(-1);
}

function dateText(seconds) {
  const text = new Date(1000 * seconds).toISOString();
  return text.slice(0, 19).replace("T", " ").replace(" 00:00:00", "");
}

function clockText(seconds) {
  const size = Math.round(1e6 * Math.abs(seconds)) / 1e6;
  const parts = [
    Math.floor(size / 3600),
    Math.floor((size % 3600) / 60),
    Number((size % 60).toFixed(6)),
  ];
  return (seconds < 0 ? "-" : "") + parts.map((part) => (part < 10 ? `0${part}` : part)).join(":");
}

// Any value of a column, as the reader could type it.
function amountText(column, value) {
  if (column.time === "date") return dateText(value);
  return column.time ? clockText(value) : numberText(column, value, 12);
}

// A difference in one column, such as "1.5 kg less".
function changeText(column, change) {
  const size = Math.abs(change);
  const [unit, seconds] = timeUnit(size);
  const value = column.time ? size / seconds : size;
  const about = Math.abs(Number(value.toPrecision(4)) / value - 1) > 1e-9 ? "about " : "";
  let amount = `${numberText(column, value, 4)} ${column.unit}`.trim();
  if (column.time) amount = `${plain(value, 4)} ${unit}`;
  if (isPercentage(column)) amount = `${plain(100 * value, 4)} percentage points`;
  else if (column.unit === "%") amount = `${plain(value, 4)} percentage points`;
  const [more, less] = column.time === "date" ? ["later", "earlier"] : ["more", "less"];
  return `${about}${amount} ${change > 0 ? more : less}`;
}

// The value that a text means in this column, or NaN if it has no one meaning.
function readAmount(column, typed) {
  const text = typed.normalize("NFKC").replace("−", "-").trim();
  if (column.time === "date") return readDate(text);
  return column.time ? readDuration(text) : readNumber(column, text);
}

function readDate(typed) {
  const text = typed.replace(/^(\d\d?)\.(\d\d?)\.(\d{4})$/, (_, day, month, year) =>
    [year, month.padStart(2, "0"), day.padStart(2, "0")].join("-"),
  );
  const found = text.match(
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/,
  );
  if (!found) return NaN;
  const [, day, time = "00:00", zone = "Z"] = found;
  const midnight = Date.parse(day) / 1000;
  const exists = !Number.isNaN(midnight) && dateText(midnight) === day; // Not 30 February.
  return exists ? Date.parse(`${day}T${time}${zone}`) / 1000 : NaN;
}

function readDuration(text) {
  const clock = text.match(/^(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)$/);
  if (clock) {
    const parts = clock.slice(1).map((part = "0") => Number(part.replace(",", ".")));
    return sum(parts.map((part, i) => part * TIME_UNITS[i][1]));
  }
  const amount = text.match(/^(\d+(?:[.,]\d+)?) ?(d|h|min|s)(?:ays?|ours?)?$/);
  if (!amount) return NaN;
  const [, seconds] = TIME_UNITS.find(([name]) => name.startsWith(amount[2]));
  return Number(amount[1].replace(",", ".")) * seconds;
}

function readNumber(column, typed) {
  let text = typed.replace(column.sign.replace("#", "").trim(), "").trim();
  const unit = column.unit.normalize("NFKC");
  if (unit && text.endsWith(unit)) text = text.slice(0, -unit.length).trim();
  const [factor, prefix] = PREFIXES.find(([, letter]) => text.endsWith(letter)) ?? [1, ""];
  text = text.slice(0, text.length - prefix.length).trim();

  const scale = isPercentage(column) ? factor / 100 : factor;
  const [withPoint, withComma] = [".", ","].map((mark) =>
    Number((scale * readWith(mark, text)).toPrecision(15)),
  );
  if (Number.isNaN(withComma) || withPoint === withComma) return withPoint;
  if (Number.isNaN(withPoint)) return withComma;
  if (!text.includes(",") && data.decimal === ".") return withPoint;
  // The two readings of 27,300 differ a thousandfold, so the column mostly tells which is meant.
  const isPlausible = (value) =>
    column.numbers.some((own) => own && Math.abs(Math.log(value / own)) <= Math.log(PLAUSIBLE));
  const plausible = [withPoint, withComma].filter(isPlausible);
  return plausible.length === 1 ? plausible[0] : NaN;
}

// A number with this decimal mark, and the other between its thousands; else NaN.
function readWith(mark, text) {
  const other = mark === "." ? "," : ".";
  const whole = `(?:\\d+|[1-9]\\d{0,2}(?:[${other} ']\\d{3})+)`;
  const pattern = new RegExp(
    `^[-+]?(?:${whole}(?:[${mark}]\\d*)?|[${mark}]\\d+)(?:e[-+]?\\d+)?$`,
    "i",
  );
  if (!pattern.test(text)) return NaN;
  const value = Number(text.replaceAll(other, "").replace(/[ ']/g, "").replace(mark, "."));
  return Number.isFinite(value) ? value : NaN;
}
