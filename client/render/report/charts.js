// Bar charts as table rows, so that every bar has its number beside it and prints on any page.

// Told apart by people with any common kind of colour blindness (Okabe and Ito).
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b07a00", "#3b9bd4", "#5b6877", "#1d2733"];
const GREY = "#97a3b1";

function colour(index) {
  return COLOURS[index % COLOURS.length];
}

function largest(values) {
  return values.reduce((most, value) => Math.max(most, Number(value)), 0);
}

// One bar of `parts`, each [value, colour, optional label], on a scale that ends at `end`.
function bar(parts, end, framed = false) {
  return el("div", framed ? "track framed" : "track", parts.map(([value, fill, label]) => {
    const share = end > 0 ? value / end : 0;
    const piece = el("span", "", share > 0.08 && label);
    piece.style.width = `${100 * share}%`;
    piece.style.background = fill;
    return piece;
  }));
}

function legend(labels) {
  return el("div", "legend", labels.map((label, i) => {
    const swatch = el("i");
    swatch.style.background = colour(i);
    return el("span", "", swatch, label);
  }));
}

function exact(value) {
  return {mean: value, standard_error: 0};
}

// `counts` has an Estimate for each choice.
function choicesChart(counts, unlisted, unmatched) {
  const rows = counts.map((count, i) => [ordinal(i + 1) + " choice", count, colour(0)]).filter((row) => row[1].mean > 0);
  const later = rows.splice(12).reduce((sum, row) => sum + row[1].mean, 0);
  if (later) rows.push(["A later choice", {mean: later}, colour(0)]);
  if (unlisted > 1e-6) rows.push(["A seat not listed", {mean: unlisted}, colour(1)]);
  rows.push(["Unmatched", unmatched, GREY]);
  const total = rows.reduce((sum, row) => sum + row[1].mean, 0);
  const end = largest(rows.map((row) => row[1].mean));
  return section("Choices received", "", table(["Result", "|", ">Agents", ">Share"], rows.map(([label, count, fill]) =>
    [label, bar([[count.mean, fill]], end), "standard_error" in count ? estimate(count) : number(Math.round(count.mean)), percent(count.mean / total)])));
}

// A pair of bars for each item. `contrastOf` gives its Contrast.
function contrastChart(heading, items, nameOf, contrastOf, extra = {headings: [], cells: () => []}) {
  const end = largest(items.flatMap((item) => [contrastOf(item).a.mean, contrastOf(item).b.mean]));
  const toRow = (item) => {
    const {a, b, difference} = contrastOf(item);
    return [nameOf(item), [bar([[a.mean, colour(0)]], end), bar([[b.mean, colour(1)]], end)],
      estimate(a), estimate(b), estimate(difference, true), ...extra.cells(item)];
  };
  return el("div", "", legend([`A: ${data.names[0]}`, `B: ${data.names[1]}`]),
    pagedTable([heading, "|", ">A", ">B", ">Change", ...extra.headings], items, toRow, {nameOf, label: "Filter the rows"}));
}
