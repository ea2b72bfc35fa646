for (const heading of document.querySelectorAll(".sortable thead th")) {
  const sort = () => {
    const ascending = heading.getAttribute("aria-sort") !== "ascending";
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
    const body = heading.closest("table").tBodies[0];
    const keyed = Array.from(body.rows, (row) => {
      const cell = row.cells[heading.cellIndex];
      const isNumber = "key" in cell.dataset || cell.classList.contains("n");
      const digits = cell.dataset.key ?? cell.textContent.replace(/[^-.\d]/g, "");
      return [isNumber ? Number(digits) || 0 : cell.textContent, row];
    });
    keyed.sort(([a], [b]) => (a < b ? -1 : a > b ? 1 : 0) * (ascending ? 1 : -1));
    body.replaceChildren(...keyed.map(([, row]) => row));
  };
  heading.tabIndex = 0;
  heading.addEventListener("click", sort);
  heading.addEventListener("keydown", (event) => event.key === "Enter" && sort());
}
addEventListener("hashchange", () => document.getElementById(location.hash.slice(1))?.setAttribute("open", ""));
