// Keeping the reader's work in the browser, so that it survives a reload, Back and Forward.

// All local files share one store, so the key has the page's place and a digest of its data.
const KEY = `mootools ${location.pathname} ${byId("data").dataset.mark}`;

function work() {
  const { weights, replies, byAnswers, showsOthers, axes, reason } = state;
  const limits = [...state.limits].map(([column, limit]) => [data.columns.indexOf(column), limit]);
  return JSON.stringify({ weights, replies, byAnswers, showsOthers, axes, reason, limits });
}
const NO_WORK = work();

function resume(text) {
  const { limits, ...rest } = JSON.parse(text);
  Object.assign(state, rest);
  state.limits = new Map(limits.map(([place, limit]) => [data.columns[place], limit]));
  limitsChanged();
}

// A browser may refuse its store, and the tab's history then has to do.
// A notebook's frame has neither.
function remember() {
  try {
    if (work() === NO_WORK) localStorage.removeItem(KEY);
    else localStorage.setItem(KEY, work());
    if (history.state) history.replaceState(null, "");
  } catch {
    if (window === top) history.replaceState({ [KEY]: work() }, "");
  }
  byId("restart").disabled = work() === NO_WORK;
}

function recall() {
  let text = history.state?.[KEY];
  try {
    text ??= localStorage.getItem(KEY);
  } catch {
    // Then there is only the history.
  }
  resume(text ?? NO_WORK);
}

byId("restart").onclick = () => {
  // A frame may not ask, and keeps nothing anyway.
  if (window === top && !confirm("Forget your answers, weights and limits?")) return;
  resume(NO_WORK);
  byId("save").focus({ preventScroll: true });
};
listeners.push(remember);
