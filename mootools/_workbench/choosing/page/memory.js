// Keeping the reader's work in the browser, so that it survives a reload, Back and Forward.

// All local files share one store, so the key has the page's place and a digest of its data.
const KEY = `mootools ${location.pathname} ${byId("data").dataset.mark}`;

function work() {
  const { weights, replies, byAnswers, showsOthers, axes, reason } = state;
  const limits = [...state.limits].map(([column, limit]) => [data.columns.indexOf(column), limit]);
  return JSON.stringify({ weights, replies, byAnswers, showsOthers, axes, reason, limits });
}
const NO_WORK = work();

let remembered = NO_WORK;

function resume(text) {
  const { limits, ...rest } = JSON.parse(text);
  Object.assign(state, rest);
  state.limits = new Map(limits.map(([place, limit]) => [data.columns[place], limit]));
  limitsChanged();
}

// Only a change is stored, so a tab that is merely looked at cannot undo another's work.
// A browser may refuse its store, and the tab's history then has to do.
// A notebook's frame has neither.
function remember() {
  const text = work();
  byId("restart").disabled = text === NO_WORK;
  if (text === remembered) return;
  remembered = text;
  try {
    if (text === NO_WORK) localStorage.removeItem(KEY);
    else localStorage.setItem(KEY, text);
    if (history.state) history.replaceState(null, "");
  } catch {
    if (window === top) keepInHistory();
  }
}

// Safari throws after 100 changes of the history in 30 seconds. So after many, each must wait.
const HISTORY = { most: 50, within: 30000, wait: 1000 }; // The times are in milliseconds.
let keptAt = [];
let waiting = null;

function keepInHistory() {
  keptAt = keptAt.filter((time) => time > Date.now() - HISTORY.within);
  const keep = () => {
    waiting = null;
    keptAt.push(Date.now());
    try {
      history.replaceState({ [KEY]: remembered }, "");
    } catch {
      // Then the work lasts as long as the page is open.
    }
  };
  if (keptAt.length < HISTORY.most) keep();
  else waiting ??= setTimeout(keep, HISTORY.wait);
}

function stored() {
  try {
    return history.state?.[KEY] ?? localStorage.getItem(KEY) ?? NO_WORK;
  } catch {
    return NO_WORK;
  }
}

function recall() {
  remembered = stored();
  resume(remembered);
}

// Another tab of this page has changed the work.
addEventListener("storage", (event) => {
  if (event.key === KEY) recall();
});

byId("restart").onclick = () => {
  // A frame may not ask, and keeps nothing anyway.
  if (window === top && !confirm("Forget your answers, weights, limits and reason?")) return;
  resume(NO_WORK);
  byId("save").focus({ preventScroll: true });
};
listeners.push(remember);
