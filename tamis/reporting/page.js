const collate = new Intl.Collator("en", { numeric: true }).compare;

// A column is its distinct texts, and for each row the number of its text. A long table brings them as data.
function columnsOf(holder) {
  const data = holder.querySelector("template");
  if (data) return JSON.parse(data.content.textContent);
  const rows = Array.from(holder.querySelector("tbody").rows);
  return Array.from(holder.querySelectorAll("th"), (_, place) => ({
    texts: rows.map((row) => row.cells[place].textContent),
    numeric: rows.some((row) => row.cells[place].className === "n"),
    picks: rows.map((_, number) => number),
  }));
}

function ranksOf({ texts, numeric }) {
  if (numeric) return texts.map((text) => (text === "" ? -1 : Number(text)));
  const ranks = new Map([...new Set(texts)].sort(collate).map((text, rank) => [text, rank]));
  return texts.map((text) => ranks.get(text));
}

for (const holder of document.querySelectorAll(".rows")) {
  const body = holder.querySelector("tbody");
  const size = body.rows.length;
  const columns = columnsOf(holder);
  const sorted = columns[0].picks.map((_, row) => row);
  let shown = sorted;
  let words = [];

  let first = 0;
  function show(start) {
    first = start;
    body.replaceChildren();
    for (const row of shown.slice(first, first + size)) {
      const line = body.insertRow();
      for (const { texts, numeric, picks } of columns) {
        Object.assign(line.insertCell(), { textContent: texts[picks[row]], className: numeric ? "n" : "" });
      }
    }
    const counts = [Math.min(first + 1, shown.length), first + body.rows.length, shown.length];
    const [from, to, all] = counts.map((count) => count.toLocaleString("en"));
    holder.querySelector("output")?.replaceChildren(`${from} to ${to} of ${all}`);
    holder.querySelector(".wide").scrollTop = 0;
  }

  function filter() {
    shown = sorted;
    for (const word of words) {
      const hits = columns.map(({ texts }) => texts.map((text) => text.toLowerCase().includes(word)));
      shown = shown.filter((row) => columns.some(({ picks }, place) => hits[place][picks[row]]));
    }
    show(0);
  }

  for (const heading of holder.querySelectorAll("th")) {
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const { picks } = columns[heading.cellIndex];
      const ranks = ranksOf(columns[heading.cellIndex]);
      sorted.sort((a, b) => sign * (ranks[picks[a]] - ranks[picks[b]]));
      filter();
    });
  }
  holder.querySelector("input")?.addEventListener("input", ({ target }) => {
    words = target.value.toLowerCase().split(/\s+/).filter(Boolean);
    filter();
  });
  for (const button of holder.querySelectorAll("button[value]")) {
    button.addEventListener("click", () => {
      const start = first + size * Number(button.value);
      if (start >= 0 && start < shown.length) show(start);
    });
  }
}
