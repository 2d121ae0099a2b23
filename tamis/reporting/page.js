const order = new Intl.Collator("en", { numeric: true }).compare;

for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => {
    const body = heading.closest("table").tBodies[0];
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");

    const keyed = Array.from(body.rows, (row) => {
      const cell = row.cells[heading.cellIndex];
      return { row, text: cell.textContent, number: cell.className === "n" ? Number(cell.textContent) : NaN };
    });
    keyed.sort((a, b) => sign * (isNaN(a.number - b.number) ? order(a.text, b.text) : a.number - b.number));
    body.replaceChildren();
    for (const { row } of keyed) body.append(row);
  });
}
