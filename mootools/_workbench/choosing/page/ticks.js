// An axis: its range, and round numbers along it.

const TICKS = 7; // At most about so many on an axis.
const MARGIN = 0.04; // Of the range, left free at each end.
const CHARACTER = 7.5; // The width of a letter in a label, in pixels.
const DIGIT = 7; // That of a tick's.
const LEAST_SHORTENED = 1e4; // An axis of smaller numbers has no prefix.

// The round step, 1, 2 or 5 times a power of ten, that is nearest above `rough`.
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
}

function toStep(value, step) {
  return Number((Math.round(value / step) * step).toPrecision(15));
}

class Axis {
  // If it is `flipped`, the least value is at the far end.
  constructor(column, flipped = false) {
    this.column = column;
    this.flipped = flipped;
    const values = column.numbers.filter((_, row) => Axis.isInView(row));
    this.least = Math.min(...values);
    this.most = Math.max(...values);
    const margin = MARGIN * (this.most - this.least) || Math.abs(this.least) / 10 || 1;
    this.low = this.least - margin;
    this.high = this.most + margin;
    this.size = Math.max(Math.abs(this.low), Math.abs(this.high));
    // Times have round ticks in one unit, such as hours. For dates it follows from the range.
    const span = this.high - this.low;
    this.unit = column.time
      ? timeUnit(column.time === "date" ? (span / TICKS) * 2 : this.size)
      : ["", 1];
    this.step = this.roundStep(TICKS);
  }

  // A round step that divides the axis into about so many.
  roundStep(count) {
    const [, seconds] = this.unit;
    const step = roundStep((this.high - this.low) / count / seconds);
    return seconds * (this.column.time === "date" ? Math.max(step, 1) : step);
  }

  // The pixels that the longest label of a tick takes.
  get labelWidth() {
    return DIGIT * Math.max(0, ...this.ticks().map((tick) => this.label(tick).length));
  }

  // Dominated designs may lie far out, so they do not stretch an axis unless they count.
  static isInView(row) {
    return data.onFront[row] || derived.isOnFront.has(row);
  }

  // How far along the axis a value lies, from 0 to 1, and the reverse.
  share(value) {
    const share = (value - this.low) / (this.high - this.low);
    return this.flipped ? 1 - share : share;
  }

  valueAt(share) {
    return this.low + (this.flipped ? 1 - share : share) * (this.high - this.low);
  }

  ticks() {
    const first = Math.ceil(this.low / this.step);
    const count = Math.floor(this.high / this.step) - first + 1;
    return indices(count).map((i) => toStep((first + i) * this.step, this.step));
  }

  label(value) {
    if (this.column.time === "date") {
      const text = new Date(1000 * value).toISOString();
      return this.step < SECONDS_A_DAY ? text.slice(5, 16).replace("T", " ") : text.slice(0, 10);
    }
    if (this.column.time) return `${plain(value / this.unit[1], 12)} ${this.unit[0]}`;
    if (!value) return "0";
    const prefix = PREFIXES.find(([factor]) => this.size >= factor && this.step >= factor / 10);
    const isShortened = prefix && this.size >= LEAST_SHORTENED && this.size < 1000 * PREFIXES[0][0];
    if (!isShortened || isPercentage(this.column)) return numberText(this.column, value, 12);
    return withSign(this.column, plain(value / prefix[0], 12) + prefix[1]);
  }
}
