"use strict";
const byId = (id) => document.getElementById(id);
const grid = document.querySelector(".grid");
const rows = [...grid.tBodies[0].rows];
const validators = [...grid.tHead.rows[0].cells].map((cell) => cell.textContent);
const openAtFirst = new Set(document.querySelectorAll(".family[open]"));

function filter() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  const [verdict, family, validator] = ["verdict", "family", "validator"].map((id) => byId(id).value);
  const column = validators.lastIndexOf(validator);
  const shown = new Set();
  for (const row of rows) {
    const text = row.dataset.text.toLowerCase();
    // With a validator chosen, the verdict asked for is that validator's.
    const verdicts = validator ? row.cells[column].className : row.dataset.verdicts;
    if (
      words.every((word) => text.includes(word)) &&
      (verdict ? verdicts.split(" ").includes(verdict) : verdicts) &&
      (!family || row.dataset.family === family)
    ) {
      shown.add(row.dataset.case);
    }
  }
  for (const item of document.querySelectorAll("[data-case], .case")) {
    item.hidden = !shown.has(item.dataset.case ?? item.id);
  }
  for (const group of document.querySelectorAll(".group")) {
    group.hidden = !group.querySelector("[data-case]:not([hidden])");
  }
  for (const family of document.querySelectorAll(".family")) {
    family.hidden = !family.querySelector("[data-case]:not([hidden])");
    family.open = shown.size < rows.length || openAtFirst.has(family);
  }
  byId("matches").value = `${shown.size} of ${rows.length}`;
  byId("filtered").hidden = shown.size === rows.length;
}

// A large report keeps most cases compressed until they are opened.
async function unpack(details) {
  const body = details.querySelector("[data-packed]");
  if (!body) return;
  const bytes = Uint8Array.from(atob(body.dataset.packed), (letter) => letter.charCodeAt(0));
  delete body.dataset.packed;
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  body.innerHTML = await new Response(stream).text();
}

async function reveal(id) {
  const details = byId(id);
  if (!details?.matches(".case")) return;
  details.hidden = false;
  details.open = true;
  await unpack(details);
  details.scrollIntoView();
}

async function copy(button) {
  const command = button.previousElementSibling;
  getSelection().selectAllChildren(command);
  try {
    await navigator.clipboard.writeText(command.textContent);
    button.textContent = "Copied";
  } catch {
    button.textContent = "Selected";
  }
}

byId("filter").addEventListener("input", filter);
byId("filter").addEventListener("submit", (event) => event.preventDefault());
addEventListener("toggle", ({ target }) => target.open && unpack(target), true);
addEventListener("hashchange", () => reveal(location.hash.slice(1)));
addEventListener("click", ({ target }) => {
  if (target.matches(".copy")) copy(target);
  else if (target.matches("a.name")) reveal(target.hash.slice(1));
  else if (target.matches(".grid td[class], [data-case] > .answer")) target.parentNode.querySelector("a").click();
});
addEventListener("mouseover", ({ target }) => {
  if (target.matches("a.name")) target.title = target.textContent;
  if (target.matches("a.validator")) target.title = byId(target.hash.slice(1)).nextSibling.textContent;
  if (target.matches(".grid td[class]")) {
    target.title = `${validators[target.cellIndex]}: ${target.className.replace("_", " ")}`;
  }
});
filter();
reveal(location.hash.slice(1));
