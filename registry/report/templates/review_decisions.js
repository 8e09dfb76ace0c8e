// The decisions: kept from page to page, and saved as a file.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const storageKey = `eegplug-review-${data.key}`;
const listeners = [];

function element(tag, text, parent) {
  const made = document.createElement(tag);
  made.textContent = text;
  parent?.append(made);
  return made;
}

function without(rows, others) {
  const identity = (row) =>
    [row.recording, row.action, row.map || row.target, Number(row.start || 0), Number(row.stop || 0)].join();
  const known = new Set(others.map(identity));
  return rows.filter((row) => !known.has(identity(row)));
}

// Some browsers give each local file its own storage. The tab's name outlives the page in all.
function recalled() {
  const found = [() => localStorage.getItem(storageKey), () => window.name].flatMap((source) => {
    try {
      const stored = JSON.parse(source());
      return stored.key === data.key ? [stored] : [];
    } catch {
      return [];
    }
  });
  found.sort((a, b) => b.time - a.time);
  const fresh = { key: data.key, base: data.base, rows: data.rows, saved: data.rows };
  const [last = { ...fresh, time: 0, hidden: false }] = found;
  if (last.base === data.base) return last;
  // The file has changed. What was marked or taken back since the last saving goes on top of it.
  const [added, undone] = [without(last.rows, last.saved), without(last.saved, last.rows)];
  return { ...last, ...fresh, rows: [...without(data.rows, [...undone, ...added]), ...added] };
}

let state = recalled();

function changed(changes) {
  state = { ...recalled(), ...changes, time: Date.now() };
  window.name = JSON.stringify(state);
  try {
    localStorage.setItem(storageKey, window.name);
  } catch {
    // The tab's name has it.
  }
  refresh();
}

function refresh() {
  const count = state.rows.length;
  const unsaved = JSON.stringify(state.rows) === JSON.stringify(state.saved) ? "" : ", not saved yet";
  byId("count").textContent = `${count} decision${count === 1 ? "" : "s"}${unsaved}`;
  document.body.classList.toggle("hidden", state.hidden);
  if (byId("hide")) byId("hide").checked = state.hidden;
  listeners.forEach((listener) => listener());
}

function cell(text) {
  const safe = /^[=+\-@]/.test(text) ? `'${text}` : text; // A spreadsheet would run it.
  return /["\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function save() {
  const rows = recalled().rows;
  const used = rows.flatMap((row) => Object.keys(row).filter((column) => row[column]));
  const columns = [...new Set([...data.columns.slice(0, 6), ...used])];
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column] ?? ""))];
  const text = lines.map((line) => `${line.map(cell).join("\t")}\n`).join("");
  const link = element("a", "");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/tab-separated-values" }));
  link.download = "decisions.tsv";
  link.click();
  changed({ saved: rows });
}

byId("save").onclick = save;
if (byId("hide")) byId("hide").onchange = (event) => changed({ hidden: event.target.checked });
for (const kind of ["storage", "pageshow"]) {
  addEventListener(kind, () => {
    state = recalled();
    refresh();
  });
}
