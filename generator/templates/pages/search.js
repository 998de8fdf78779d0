/* global document, Event, location, URLSearchParams */
const search = document.getElementById("search");
const counter = document.getElementById("found");
const total = counter.textContent;

search.addEventListener("input", () => {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  let matchCount = 0;
  for (const section of document.querySelectorAll("section")) {
    const previousCount = matchCount;
    for (const row of section.querySelectorAll("tbody tr")) {
      const text = `${row.textContent} ${row.dataset.keywords}`.toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
      if (!row.hidden) matchCount++;
    }
    section.hidden = matchCount === previousCount;
  }
  counter.textContent = words.length > 0 ? `${matchCount} of ${total}` : total;
});

search.value ||= new URLSearchParams(location.search).get("q") ?? "";
search.dispatchEvent(new Event("input"));
