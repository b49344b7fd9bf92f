// The search for an agent. Each row is an id followed by numbers, as html.cc writes them.

// Four numbers from `at`: the choice, then the branch, terms and slot as places in data.texts.
function seatText(row, at) {
  const [branch, terms, slot] = [1, 2, 3].map((i) => data.texts[row[at + i]]);
  if (!branch) return "unmatched";
  return `${place(branch, terms)}, ${row[at] ? `${ordinal(row[at])} choice` : "not listed"}${slot ? `, “${slot}” seats` : ""}`;
}

// By the numbers of the enum Origin.
const ORIGINS = ["", "new", "kept", "moved up", "admitted on a tie", "placed by the fallback"];

function changeText(row) {
  const words = ["better off", "worse off", "only in another slot", "not ordered by their lists"];
  const parts = words.flatMap((word, i) => !row[9 + i] ? [] : draws < 2 ? word : `${word} in ${percent(row[9 + i])} of draws`);
  return parts.join("; ") || "the same";
}

// Four numbers for each contract and then for staying unmatched: branch, terms, choice and draws won.
function chanceLines(row) {
  const lines = [];
  for (let at = 1; at < row.length; at += 4) {
    const share = row[at + 3] / draws;
    const what = at + 4 < row.length ? `${row[at + 2] ? ordinal(row[at + 2]) : "Not listed"}: ${place(data.texts[row[at]], data.texts[row[at + 1]])}` : "Unmatched";
    const error = Math.sqrt(share * (1 - share) / draws);
    lines.push(el("div", "", `${what}: `, el("strong", "", percent(share)), error > 0 && el("span", "error", ` ±${percent(error)}`)));
  }
  return lines;
}

const firstDraw = draws > 1 ? " (first draw)" : "";
const AGENT_COLUMNS = {
  solve: [["Seat"], (row) => [seatText(row, 1) + (row[5] ? ` (${ORIGINS[row[5]]})` : "")]],
  compare: [["Under A" + firstDraw, "Under B" + firstDraw, "Change"], (row) => [seatText(row, 1), seatText(row, 5), changeText(row)]],
  precedence: [["Best result" + firstDraw, "Worst result" + firstDraw], (row) => seatText(row, 1) === seatText(row, 5)
    ? [seatText(row, 1), "the same under every order"]
    : [1, 5].map((at, i) => `${seatText(row, at)}, under ${orderText(response.orders[row[9 + i]].order)}`)],
  simulate: [["Chances"], (row) => [chanceLines(row)]],
};

function agentSearch() {
  const [headings, cells] = AGENT_COLUMNS[data.kind];
  const search = section("Find an agent", "", pagedTable(["Agent", ...headings], data.agents, (row) => [row[0], ...cells(row)],
    {nameOf: (row) => row[0], label: "Agent id", page: data.kind === "simulate" ? 5 : 10, always: true}));
  search.id = "agents";
  // A printout names agents only if the reader has searched for some.
  search.classList.add("unsearched");
  search.addEventListener("input", (event) => search.classList.toggle("unsearched", !event.target.value));
  return search;
}
