// Lists the paragraphs that hold every word typed. `entries` comes from the version's index.js.
const box = document.getElementById("search");
const found = document.getElementById("found");

function item(link, name, text, word) {
  const row = document.createElement("li");
  if (link) {
    const anchor = row.appendChild(document.createElement("a"));
    anchor.href = link;
    anchor.textContent = name;
  }
  const start = Math.max(0, text.toLowerCase().indexOf(word) - 40);
  row.append(` ${start ? "…" : ""}${text.slice(start, start + 130)}`);
  return row;
}

function search() {
  const words = box.value.toLowerCase().split(/\s+/).filter(Boolean);
  const holds = ([, name, text]) => words.every((word) => `${name} ${text}`.toLowerCase().includes(word));
  const rows = words.length ? entries.filter(holds).map((entry) => item(...entry, words[0])) : [];
  found.replaceChildren(...(words.length && !rows.length ? [item("", "", "Nothing found.", "")] : rows));
}

box.addEventListener("input", search);
box.value = new URLSearchParams(location.search).get("q") || box.value;
search();
