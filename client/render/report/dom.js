// Builds elements and words numbers. Strings only ever become text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const response = data.response;
const draws = response.draws || 0;

function el(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  for (const child of children.flat()) if (child) node.append(child);
  return node;
}

function number(value, places = Number.isInteger(Number(value)) ? 0 : 2) {
  return Number(value).toLocaleString("en-US", {minimumFractionDigits: places, maximumFractionDigits: places});
}

function percent(share) {
  if (!share || share === 1) return share ? "100%" : "0%";
  return share < 0.0005 ? "<0.1%" : share >= 0.9995 ? ">99.9%" : number(100 * share, 1) + "%";
}

function ordinal(n) {
  return n + ((Math.floor(n / 10) % 10 !== 1 && ["", "st", "nd", "rd"][n % 10]) || "th");
}

// An Estimate, with its standard error if there were draws.
function estimate({mean, standard_error: error}, signed = false) {
  const sign = signed && mean > 0 ? "+" : "";
  if (draws < 2) return sign + number(mean);
  const places = Math.abs(mean) < 10 && error > 0 && error < 0.095 ? 2 : 1;
  return el("span", "", sign + number(mean, places), el("span", "error", " ±" + number(error, places)));
}

function place(branch, terms) {
  return terms ? `${branch} (${terms})` : branch;
}

function orderText(order) {
  return order.slots.join(" → ");
}

function valueText(value) {
  return value === null || value === undefined ? "missing" : value === true ? "yes" : value === false ? "no" : String(value);
}

// A lottery number is shown as how far it lies through the range of all numbers.
function cutoffText(cutoff) {
  if (!cutoff) return "";
  if (cutoff.rank) return `number ${cutoff.rank} on the list`;
  const parts = cutoff.sort_values.map((each) => `${each.key}: ${valueText(each.value)}`);
  if (cutoff.decided_by_lottery || !parts.length) {
    parts.push(`lottery: best ${percent(parseInt(cutoff.lottery_number.slice(0, 8), 16) / 2 ** 32)}`);
  }
  return parts.join(", ");
}

function section(title, note, ...content) {
  return el("section", "", el("h2", "", title), note && el("p", "note", note), ...content);
}

function cards(items) {
  return el("div", "cards", items.filter(Boolean).map(([value, label]) => el("div", "card", el("strong", "", value), label)));
}

// A heading that starts with ">" is of numbers, and one that starts with "|" is of bars.
function table(headings, rows) {
  const kinds = headings.map((heading) => ({">": "number", "|": "chart"})[heading[0]] || "");
  return el("div", "scroll", el("table", "",
    el("thead", "", el("tr", "", headings.map((heading, i) => el("th", kinds[i], kinds[i] ? heading.slice(1) : heading)))),
    el("tbody", "", rows.map((cells) => el("tr", "", cells.map((cell, i) => el("td", kinds[i], cell)))))));
}

// A table that draws only a page of `items` at a time, so that it stays quick at any size. With
// `nameOf` it has a search box, which lists an exact match first.
function pagedTable(headings, items, toRow, {nameOf, label, page = 40, always = false} = {}) {
  const holder = el("div");
  let found = items;
  let shown = page;
  function draw() {
    const more = el("button", "", "Show more");
    more.addEventListener("click", () => {
      shown *= 4;
      draw();
    });
    const count = !found.length ? el("p", "note", "Nothing matches.")
      : found.length > shown && el("p", "note", `Showing ${number(shown)} of ${number(found.length)}.`, more);
    holder.replaceChildren(el("div", "", table(headings, found.slice(0, shown).map(toRow)), count));
  }
  draw();
  if (!nameOf || (items.length <= page && !always)) return holder;

  const box = el("input");
  box.type = "search";
  box.placeholder = label;
  box.setAttribute("aria-label", label);
  let names;
  box.addEventListener("input", () => {
    names ??= items.map((item) => nameOf(item).toLowerCase());
    const query = box.value.trim().toLowerCase();
    found = items.filter((_, i) => names[i] === query)
      .concat(items.filter((_, i) => names[i] !== query && names[i].includes(query)));
    shown = page;
    draw();
  });
  return el("div", "", box, holder);
}
