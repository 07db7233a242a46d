// One design beside the pick, and the weights that would choose it.

let focusBefore = null;

function showDetails(row) {
  focusBefore = document.activeElement.dataset.row;
  select(row);
  byId("details").focus({ preventScroll: true });
  byId("details").scrollIntoView({ block: "nearest" });
}

function closeDetails() {
  select(null);
  document.querySelector(`tr[data-row="${focusBefore}"]`)?.focus();
}

// Move the sliders so that they choose this row, and say how that went.
function jumpTo(row) {
  if (!meetsLimits(row)) return "No weights choose it, since it breaks a limit.";
  const place = derived.front.indexOf(row);
  if (place < 0) {
    const better = derived.front.find((other) => dominates(minimised[other], minimised[row]));
    return `No weights choose it, since ${data.names[better]} dominates it.`;
  }
  const weights = weightsFor(derived.scores, place);
  if (!weights) return "No weights choose it: at all that were tried, another design wins.";
  state.weights = weights;
  state.byAnswers = false;
  rerank();
  return "The sliders now choose it.";
}

byId("jump").onclick = () => {
  const outcome = jumpTo(state.selected);
  byId("jump-result").textContent = outcome;
};
byId("jump").hidden = data.method === "control";
byId("close").onclick = closeDetails;
byId("details").onkeydown = (event) => {
  if (event.key === "Escape") closeDetails();
};

listeners.push(() => {
  const row = state.selected;
  const { pick } = derived;
  byId("details").hidden = row === null || pick === null;
  byId("jump-result").textContent = "";
  if (byId("details").hidden) return;
  byId("details-title").textContent = data.names[row];
  byId("trade").textContent = row === pick ? "This is the pick." : tradeText(row, pick);
  const rows = [row, pick];
  const headings = [data.names[row], `The pick: ${data.names[pick]}`];
  compare(byId("against"), rows, headings, [...objectives, ...others]);
});
