// The four reports. Each gives its title, and then its sections.

const BY_BRANCH = {nameOf: (group) => `${group.branch} ${group.slot}`, label: "Filter by branch or slot group"};

function fillCells(filled, capacity, cutoff, notFull = "not full") {
  return [bar([[Math.min(filled, capacity), colour(0)]], capacity, true), `${number(filled)} of ${number(capacity)}`,
    filled < capacity ? notFull : cutoffText(cutoff)];
}

function groupNote({held, held_over: heldOver, tied_over: tiedOver}) {
  return [held && `${number(held)} kept`, heldOver && `${number(heldOver)} over, as earlier seats stay`,
    tiedOver && `${number(tiedOver)} over, on a tie`].filter(Boolean).join("; ");
}

function solveReport() {
  const {summary, slot_groups: groups, waitlists, pools = [], changes = []} = response.outcome;
  const origins = summary.origins || {};
  const noted = groups.some(groupNote);
  const minimums = groups.flatMap(({branch, slot, minimums = []}) => minimums.map((minimum) => ({branch, slot, ...minimum})));
  const left = new Map();
  for (const {branch, count, filled, tied_over: tied = 0} of groups) left.set(branch, (left.get(branch) || 0) + count - filled + tied);
  const empty = [...left.values()].reduce((sum, seats) => sum + Math.max(0, seats), 0);
  return ["Outcome",
    cards([[number(summary.agents), "agents"], [number(summary.matched), "matched"],
      [percent((summary.matched_by_choice[0] || 0) / summary.agents), "got their first choice"],
      [number(empty), `of ${number(summary.seats)} seats empty`],
      ...[["kept", 2], ["moved_up", 3], ["tie", 4], ["fallback", 5]].map(([key, at]) => origins[key] > 0 && [number(origins[key]), ORIGINS[at]])]),
    choicesChart(summary.matched_by_choice.map(exact), summary.unlisted, exact(summary.unmatched)),
    section("Fill and cutoff by slot group", "The cutoff is the standing of the last one admitted to a full group.",
      pagedTable(["Branch", "Slot group", "|Fill", ">Filled", "Cutoff", ...(noted ? ["Note"] : [])], groups, (group) => [
        group.branch, group.slot, ...fillCells(group.filled, Number(group.capacity), group.cutoff), ...(noted ? [groupNote(group)] : [])], BY_BRANCH)),
    minimums.length > 0 && section("Minimums", "Each agent counts for one minimum.",
      pagedTable(["Branch", "Slot group", "Minimum", "|Fill", ">Filled", "Cutoff"], minimums,
        (each) => [each.branch, each.slot, each.id, ...fillCells(each.filled, each.count, each.cutoff, "not met")], BY_BRANCH)),
    pools.length > 0 && section("Pools", "", pagedTable(["Pool", "|Fill", ">Filled", "Cutoff"], pools,
      (pool) => [pool.id, ...fillCells(pool.filled, pool.count, pool.cutoff)], {nameOf: (pool) => pool.id, label: "Filter the pools"})),
    changes.length > 0 && section("Changes since the last round", "", pagedTable(["Agent", "Seat", "Gives up"], changes,
      ({assignment: seat, previous}) => [seat.agent, place(seat.branch, seat.terms), previous ? place(previous.branch, previous.terms) : ""],
      {nameOf: (change) => change.assignment.agent, label: "Agent id"})),
    waitlists.length > 0 && section("Waitlists", "", pagedTable(["Branch", "Slot group", ">Position", "Agent"], waitlists,
      (entry) => [entry.branch, entry.slot, number(entry.position), place(entry.agent, entry.terms)], BY_BRANCH))];
}

function compareReport() {
  const {movement, total, by_group: groups} = response;
  const seats = (row) => row.seats;
  const fare = groups.some((row) => row.movement) ? {
    headings: [">Better off", ">Worse off"],
    cells: (row) => [estimate(row.movement.better), estimate(row.movement.worse)],
  } : undefined;
  const choices = response.matched_by_choice.map((contrast, i) => ({contrast, name: ordinal(i + 1) + " choice"}));
  const parts = groups.length ? groups : response.by_branch;
  return ["Two policies compared",
    cards([[estimate(movement.better), "better off under B"], [estimate(movement.worse), "worse off under B"],
      [estimate(movement.other_slot), "only in another slot"], [estimate(movement.same), "the same"],
      movement.incomparable.mean > 0 && [estimate(movement.incomparable), "not ordered by their lists"],
      total.sum && [estimate(total.sum.difference, true), `change in the sum of ${response.sum}`]]),
    groups.length > 0 && section("Seats by group", `Grouped by ${response.group_by}.`, contrastChart("Group", groups, (row) => row.group, seats, fare)),
    total.sum && section(`Sum of ${response.sum}`, "",
      contrastChart(groups.length ? "Group" : "Branch", [total, ...parts], (row) => row.group || row.branch || "Total", (row) => row.sum)),
    section("Choices received", "", contrastChart("Result", choices, (row) => row.name, (row) => row.contrast)),
    section("Seats by branch", "", contrastChart("Branch", response.by_branch, (row) => row.branch, seats)),
    groups.length > 0 && section("Seats by branch and group", "",
      contrastChart("Branch: group", response.by_branch_and_group, (row) => `${row.branch}: ${row.group}`, seats))];
}

function precedenceReport() {
  const {orders, skipped, ranges} = response;
  const name = (each) => orderText(each.order) + (each.current ? " (current)" : "");
  const byOrder = {nameOf: name, label: "Filter the orders"};
  const end = largest(orders.map((each) => each.matched.mean));
  const stacked = (values) => bar(values.map(({mean}, i) => [mean, colour(i), number(Math.round(mean))]), end);
  const charted = ranges.slice(0, COLOURS.length);
  const choices = Array.from({length: Math.min(4, largest(orders.map((each) => each.matched_by_choice.length)))}, (_, i) => ordinal(i + 1));
  const received = (each) => choices.map((_, i) => each.matched_by_choice[i] || exact(0));
  const [seatsByOrder, extremes, ...rest] = [
    section("Seats by group under each order",
      `Grouped by ${response.group_by}. Slot groups are filled from left to right.` +
        (ranges.length > charted.length ? ` The chart has the first ${charted.length} groups.` : ""),
      legend(charted.map((range) => /^\w+$/.test(response.group_by) ? `${response.group_by} ${range.group}` : range.group)),
      pagedTable(["Order", "|", ...charted.map((range) => ">" + range.group)], orders, (each) => {
        const seats = each.groups.slice(0, charted.length).map((group) => group.seats);
        return [name(each), stacked(seats), ...seats.map((value) => estimate(value))];
      }, byOrder)),
    section("Best and worst order for each group", "", pagedTable(["Group", ">Most seats", "Under", ">Fewest seats", "Under"], ranges, (range) => {
      const under = (order) => range.most.mean === range.fewest.mean ? "every order solved" : orderText(order);
      return [range.group, estimate(range.most), under(range.best), estimate(range.fewest), under(range.worst)];
    }, {nameOf: (range) => range.group, label: "Filter the groups"})),
    section("Choices received", "", legend(choices.map((choice) => choice + " choice")),
      pagedTable(["Order", "|", ...choices.map((choice) => ">" + choice)], orders,
        (each) => [name(each), stacked(received(each)), ...received(each).map((value) => estimate(value))], byOrder)),
    skipped.length > 0 && section("Skipped orders", "A seat transfer forbids these.",
      pagedTable(["Order", "Why"], skipped, (each) => [orderText(each.order), each.reason]))];
  return ["Orders of precedence", ...(orders.length > 6 ? [extremes, seatsByOrder] : [seatsByOrder, orders.length > 1 && extremes]), ...rest];
}

function simulateReport() {
  const certain = data.agents.filter((row) => row.some((wins, i) => i > 0 && i % 4 === 0 && wins === draws)).length;
  return ["Chances in the lottery",
    cards([[number(data.agents.length), "agents"], [estimate(response.unmatched), "unmatched"],
      [number(data.agents.length - certain), "whose result varies with the lottery"]]),
    choicesChart(response.matched_by_choice, response.matched_by_choice.reduce((left, each) => left - each.mean,
      data.agents.length - response.unmatched.mean), response.unmatched),
    section("Fill and cutoff by slot group", "Among the draws in which a group is full, nine in ten cutoffs lie between the strict and the loose one.",
      pagedTable(["Branch", "Slot group", "Fill", ">Full in", "Strict cutoff", "Median", "Loose cutoff"], response.cutoffs, (group) => [
        group.branch, group.slot, [bar([[group.filled.mean, colour(0)]], group.capacity.mean, true),
          el("span", "error", `${number(group.filled.mean, 1)} of ${number(group.capacity.mean, 1)}`)],
        percent(group.full_share), cutoffText(group.p05), cutoffText(group.median), cutoffText(group.p95)], BY_BRANCH))];
}

const [title, ...sections] = {solve: solveReport, compare: compareReport, precedence: precedenceReport, simulate: simulateReport}[data.kind]();
document.title = `${title}: ${data.names.join(" and ")}`;
const subject = data.names.length > 1 ? `A is ${data.names[0]} and B is ${data.names[1]}` : data.names[0];
const basis = draws ? `Means of ${number(draws)} lottery draws, ± one standard error.` : "One lottery.";
document.getElementById("report").replaceChildren(el("div", "",
  el("h1", "", title),
  el("p", "note", `${subject}. ${basis} ${data.seed ? `Seed “${data.seed}”.` : "No seed."}`),
  response.warnings.map((warning) => el("p", "warning", warning[0].toUpperCase() + warning.slice(1) + ".")),
  sections.slice(0, 2), agentSearch(), sections.slice(2),
  el("footer", "", "Made by slotmatch with the cumulative offer mechanism. Every outcome behind this page was checked for stability.")));
