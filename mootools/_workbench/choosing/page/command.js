// The command that gives the page's ranking, for a shell or for Python.

const ROUNDING = 1e-15; // The error of floating-point arithmetic in a weight.
const isMaximised = (k) => data.signs[k] < 0;
const controlIsMaximised = data.control !== null && data.signs.at(-1) < 0;

// The limits that the table came with and the reader's own, as one for each column.
function allLimits() {
  const limits = new Map(data.limits.map((limit) => [data.columns[limit.column], limit]));
  for (const [column, own] of state.limits) {
    const given = limits.get(column) ?? { low: null, high: null, text: null };
    const tighter = (side, best) => {
      const values = [own[side], given[side]].filter((value) => value !== null);
      return values.length ? best(...values) : null;
    };
    limits.set(column, {
      ...given,
      low: tighter("low", Math.max),
      high: tighter("high", Math.min),
    });
  }
  return [...limits];
}

// A row that lacks a number in a limited column is left out, here and by the command.
function skipsInvalid() {
  return (
    data.skipped > 0 || [...state.limits.keys()].some((column) => column.numbers.includes(null))
  );
}

// The weights with fewer decimals, if that keeps their proportions: 0.33 for each third.
function shortWeights() {
  const exact = state.weights;
  for (const decimals of DECIMALS) {
    const short = exact.map((weight) => Number(weight.toFixed(decimals)));
    const errors = short.map((weight, k) => Math.abs(weight / sum(short) - exact[k] / sum(exact)));
    if (Math.max(...errors) < ROUNDING) return short;
  }
  return exact;
}

// In single quotes a shell takes everything as text, but a single quote.
function quoted(word) {
  return /^[\w.=\/:,+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

// With its value after "=", a flag can take a name that begins with a dash.
function flag(name, value) {
  const text = String(value);
  return `--${name}${text.startsWith("-") ? "=" : " "}${quoted(text)}`;
}

// Where the comma is the decimal mark 1.234 may be thousands, and 1.2340 may not.
function unambiguous(number) {
  const isInDoubt = data.decimal === "," && /^-?[1-9]\d{0,2}\.\d{3}$/.test(number);
  return isInDoubt ? `${number}0` : String(number);
}

const groupColumns = data.group?.map((c) => data.columns[c]);

// A relation and its bound, as the column is written, wherever that keeps the bound exact.
function typedBound(column, relation, bound) {
  const round = Number(bound.toPrecision(15));
  const isStrict = relation === "<=" ? round > bound : round < bound;
  const sign = isStrict ? relation[0] : relation;
  if (isPercentage(column)) return `${sign}${unambiguous(Number((100 * round).toPrecision(15)))}%`;
  if (!column.time || !Number.isInteger(round)) return relation + unambiguous(bound);
  if (column.time !== "date") return sign + clockText(round);
  // A bare date would stand for its whole day.
  const hasTimes = column.numbers.some((seconds) => seconds % SECONDS_A_DAY);
  return sign + (hasTimes ? new Date(1000 * round).toISOString().slice(0, 19) : dateText(round));
}

function shellCommand() {
  const { file, layout } = data.source;
  const words = ["mootools choose", quoted(file.startsWith("-") ? `./${file}` : file)];
  const weights = shortWeights();
  objectives.forEach(({ key }, k) => {
    words.push(flag(isMaximised(k) ? "maximize" : "minimize", `${key}=${weights[k]}`));
    if (data.reference)
      words.push(
        flag("reference", `${key}=${typedBound(objectives[k], "=", data.reference[k]).slice(1)}`),
      );
  });
  for (const [column, { low, high, text }] of allLimits()) {
    const { key } = column;
    if (text !== null) words.push(flag("limit", `${key}=${text}`));
    if (low !== null) words.push(flag("limit", `${key}${typedBound(column, ">=", low)}`));
    if (high !== null) words.push(flag("limit", `${key}${typedBound(column, "<=", high)}`));
  }
  if (data.control !== null) {
    const { key } = data.columns[data.control];
    words.push(flag("control", `${key}=${controlIsMaximised ? "max" : "min"}`));
  } else if (data.method !== "balanced") {
    words.push(flag("method", data.method));
  }
  if (data.method === "weighted_metric") words.push(flag("p", data.p ?? "inf"));
  if (skipsInvalid()) words.push("--skip-invalid");
  if (groupColumns) words.push("--group", ...groupColumns.map(({ key }) => quoted(key)));
  for (const [name, value] of Object.entries(layout)) {
    if (value !== null) words.push(flag(name, value));
  }
  return words.join(" ");
}

// A text or number in JSON is the same in Python.
function python(value) {
  return value === null ? "None" : JSON.stringify(value);
}

function pythonList(columns) {
  return `[${columns.map((column) => column.literal).join(", ")}]`;
}

function byObjective(values) {
  return `{${objectives.map((column, k) => `${column.literal}: ${values[k]}`).join(", ")}}`;
}

function pythonTable() {
  if (!data.source) return "table";
  const given = Object.entries(data.source.layout).filter(([, value]) => value !== null);
  const options = given.map(([name, value]) => `${name}=${python(value)}`);
  return `mt.read_table(${[python(data.source.file), ...options].join(", ")})`;
}

function pythonBound(column, bound) {
  if (column.time !== "date" || !Number.isInteger(bound)) return python(bound);
  return `pd.Timestamp("${dateText(bound)}").timestamp()`;
}

function pythonConstraints() {
  const entries = allLimits().map(([column, { low, high, text }]) => {
    const bounds = [low, high].map((bound) => pythonBound(column, bound)).join(", ");
    return `${column.literal}: ${text === null ? `(${bounds})` : python(text)}`;
  });
  return entries.length ? [`constraints={${entries.join(", ")}}`] : [];
}

function pythonChoose() {
  const larger = objectives.filter((_, k) => isMaximised(k));
  if (controlIsMaximised) larger.push(data.columns[data.control]);
  const parts = [pythonTable(), byObjective(shortWeights())];
  if (larger.length) parts.push(`maximize=${pythonList(larger)}`);
  parts.push(...pythonConstraints());
  if (data.method !== "balanced") parts.push(`method=${python(data.method)}`);
  if (data.method === "weighted_metric") parts.push(`p=${data.p ?? 'float("inf")'}`);
  if (data.reference) parts.push(`reference=${byObjective(data.reference)}`);
  if (data.control !== null) parts.push(`control=${data.columns[data.control].literal}`);
  if (skipsInvalid()) parts.push("skip_invalid=True");
  if (groupColumns) parts.push(`group=${pythonList(groupColumns)}`);
  return `mt.choose(${parts.join(", ")})`;
}

function pythonPairwise() {
  const pairs = answers().map((pair) => `(${pair.map((row) => data.labels[row]).join(", ")})`);
  const parts = [
    pythonTable(),
    `minimize=${pythonList(objectives.filter((_, k) => !isMaximised(k)))}`,
    `maximize=${pythonList(objectives.filter((_, k) => isMaximised(k)))}`,
    ...pythonConstraints(),
    `answers=[${pairs.join(", ")}]`,
  ];
  if (skipsInvalid()) parts.push("skip_invalid=True");
  if (groupColumns) parts.push(`group=${pythonList(groupColumns)}`);
  return `mt.pairwise(${parts.join(", ")}).ranking`;
}

function command() {
  if (data.source && !state.byAnswers) return shellCommand();
  const call = state.byAnswers ? pythonPairwise() : pythonChoose();
  const pandas = call.includes("pd.Timestamp(") ? "import pandas as pd\n" : "";
  return `${pandas}import mootools as mt\nranking = ${call}`;
}
