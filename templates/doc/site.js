"use strict";

const page = document.documentElement;
const search = document.getElementById("search");
const found = document.getElementById("found");

// A browser may keep no storage for pages that come from files.
function remembered(theme) {
  try {
    if (theme) localStorage.setItem("theme", theme);
    return localStorage.getItem("theme");
  } catch {
    return theme;
  }
}

if (remembered()) page.dataset.theme = remembered();

document.getElementById("theme").addEventListener("click", () => {
  const usual = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  page.dataset.theme = remembered((page.dataset.theme ?? usual) === "dark" ? "light" : "dark");
});

function result([name, kind, href, anchor]) {
  const link = Object.assign(document.createElement("a"), { textContent: name });
  link.href = page.dataset.root + href + (anchor ? "#" + encodeURIComponent(anchor) : "");
  link.append(Object.assign(document.createElement("span"), { className: "quiet", textContent: kind }));
  const item = document.createElement("li");
  item.append(link);
  return item;
}

search.addEventListener("input", () => {
  const words = search.value.toLowerCase().split(" ").filter(Boolean);
  const matches = SEARCH_INDEX.filter(([name]) => words.every((word) => name.toLowerCase().includes(word)));
  matches.sort(([one], [other]) => one.length - other.length);
  found.replaceChildren(...matches.slice(0, 50).map(result));
  found.hidden = words.length === 0 || matches.length === 0;
});

document.addEventListener("keydown", (event) => {
  const stops = [search, ...found.querySelectorAll("a")];
  const at = stops.indexOf(document.activeElement);
  const next = { "/": at < 0 && search, ArrowDown: at >= 0 && stops[at + 1], ArrowUp: stops[at - 1] }[event.key];
  if (next) {
    event.preventDefault();
    next.focus();
  } else if (event.key === "Enter" && at === 0) {
    stops[1]?.click();
  } else if (event.key === "Escape") {
    found.hidden = true;
  }
});
