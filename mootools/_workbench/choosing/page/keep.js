// Keeping the decision: as a text that says why, as a command, and as a ranking.

// Text that a spreadsheet would run gets an apostrophe, as in write.py.
function csvText(text) {
  const inert = /^\s*[=+\-@]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function csvCell(column, row) {
  if (column.isNumber[row]) return String(column.numbers[row] ?? column.shown[row]);
  return csvText(column.shown[row]);
}

function rankingAsCsv() {
  const titles = [data.rankName, ...data.columns.map((column) => column.title), data.scoreName];
  const lines = ranking(derived.front.length).map(({ row, score }, place) =>
    [place + 1, ...data.columns.map((column) => csvCell(column, row)), score].join(","),
  );
  // Excel needs the byte-order mark to show anything but ASCII.
  return `\ufeff${[titles.map(csvText).join(","), ...lines].join("\n")}\n`;
}

byId("copy").onclick = async () => {
  byId("command").select();
  try {
    await navigator.clipboard.writeText(command());
    byId("kept").textContent = "Copied.";
  } catch {
    const copied = document.execCommand("copy"); // For a frame that may not use the clipboard.
    byId("kept").textContent = copied ? "Copied." : "It is selected: copy it with the keyboard.";
  }
};

// The decision in words, for someone who has only this text.
function decisionText() {
  const { pick } = derived;
  const item = (text) => `  - ${text.replace(/\s+/g, " ")}`;
  const values = (columns) =>
    columns.map((column) => item(`${column.title}: ${cellText(column, pick)}`));
  const part = (heading, lines) => (lines.length ? ["", heading, ...lines] : []);
  const limits = ownLimitTexts().map(item);
  const weights = objectives.map((column, k) => {
    const direction = isMaximised(k) ? "more" : "less";
    return item(`${column.title}: ${weightText(state.weights, k)}, ${direction} is better`);
  });
  const replies = answers().map(([preferred, other]) =>
    item(`${withValues(preferred)} rather than ${withValues(other)}`),
  );
  const isByWeights = !state.byAnswers && data.method !== "control";
  const lines = [
    `The decision: ${data.names[pick]}`,
    ...(data.source ? [`From the table ${data.source.file}.`] : []),
    ...part("Its objectives", values(objectives)),
    ...part("Its settings and other values", values(settingColumns)),
    ...part("How it was chosen", [rankedByText(), overruledText()].filter(Boolean).map(item)),
    ...part("The weights", isByWeights ? weights : []),
    ...part(state.byAnswers ? "The answers" : "Answers that were given, but do not count", replies),
    ...part("The decision maker's limits", limits.length ? limits : [item("none")]),
    ...part("The designs that it was chosen from", [...leftOutTexts(), choiceText()].map(item)),
    ...part(
      "The runners-up",
      derived.best.slice(1, 4).map(({ row }) => item(withValues(row))),
    ),
    ...part(
      "In the decision maker's words",
      state.reason
        .split("\n")
        .filter((line) => line.trim())
        .map(item),
    ),
    ...part("To repeat the ranking", [command()]),
  ];
  return `\ufeff${lines.join("\n")}\n`;
}

function withValues(row) {
  return `${data.names[row]} (${objectives.map((column) => cellWithName(column, row)).join(", ")})`;
}

function download(name, type, content) {
  const address = URL.createObjectURL(new Blob([content], { type: `${type};charset=utf-8` }));
  const link = add(document.body, "a", "", { href: address, download: name });
  link.click();
  link.remove();
  byId("kept").textContent = `Look for ${name} among your downloads.`;
}

byId("save").onclick = () => {
  if (derived.pick !== null) download("decision.txt", "text/plain", decisionText());
};
byId("download").onclick = () => download("ranking.csv", "text/csv", rankingAsCsv());
byId("reason").oninput = (event) => {
  state.reason = event.target.value;
  remember();
};

listeners.push(() => {
  byId("command").value = command();
  byId("reason").value = state.reason;
  byId("save").disabled = byId("download").disabled = derived.pick === null;
  byId("to-save").textContent = byId("pick").textContent;
  byId("kept").textContent = "";
});
