/* global document */
for (const button of document.querySelectorAll("th button")) {
  const heading = button.parentElement;
  const [body] = heading.closest("table").tBodies;
  button.addEventListener("click", () => {
    const cells = [...body.rows].map((row) => row.cells[heading.cellIndex]);
    const isNumeric = cells.some((cell) => "value" in cell.dataset);
    const isAscending = heading.ariaSort ? heading.ariaSort === "descending" : !isNumeric;
    cells.sort((left, right) => {
      const order = isNumeric
        ? left.dataset.value - right.dataset.value
        : left.textContent.localeCompare(right.textContent, "en", { numeric: true });
      return isAscending ? order : -order;
    });
    body.append(...cells.map((cell) => cell.parentElement));
    for (const other of heading.parentElement.cells) other.ariaSort = null;
    heading.ariaSort = isAscending ? "ascending" : "descending";
  });
}
