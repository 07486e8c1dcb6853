// Draws the states that Python has computed. It knows no rule of any algorithm.
// Labels are the user's text, so they enter the page only as text nodes.
"use strict";

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("run").textContent);
const processes = new Map(run.processes.map((process) => [process.id, process]));
const serverLabels = new Map(run.serverLabels);
const hues = new Map(run.serverLabels.map(([server], index) => [server, index]));
const sheetOf = new Map(run.sheets.flatMap((sheet) => sheet.columns.map((id) => [id, sheet])));
const jumps = [...document.querySelectorAll("[data-landmark]")];
const end = run.start + run.frames.length - 1;
const PALETTE = ["#a9d4f5", "#ffd08a", "#dcb9e8", "#f5ee9e", "#a6e3c9", "#f7b7a8", "#d3d3d3", "#c9dd9b"];
const COLUMN = 28, ROW = 24, MARGIN = 56;

let now = run.start; // the latest request that has been served
let chosen = null;

const frame = (request) => run.frames[request - run.start];
const number = (value) => value.toLocaleString("en");
const shortened = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text);

/** How many of the ascending `items` are at or before a request. */
function countUpTo(items, request, requestOf = (item) => item) {
  let low = 0, high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (requestOf(items[middle]) <= request) low = middle + 1;
    else high = middle;
  }
  return low;
}

const current = (history) => history[countUpTo(history, now, (entry) => entry[0]) - 1][1];

function stateOf(process) {
  const [server, cluster, piece, free, q] = current(process.history);
  return { process, server, cluster, piece, free, q };
}

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "colour") node.style.setProperty("--colour", PALETTE[hues.get(value) % PALETTE.length]);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const label = (text) => html("bdi", {}, text);

function groupedBy(states, key) {
  const groups = new Map();
  for (const state of states) {
    if (!groups.has(state[key])) groups.set(state[key], []);
    groups.get(state[key]).push(state);
  }
  return groups;
}

function groupName(id) {
  const { kind, colour } = run.groups[id];
  return colour === null ? kind : `${kind} (${serverLabels.get(colour)})`;
}

// The servers

function chip({ process, free }) {
  const { pair = [], moved = [] } = frame(now);
  const status = free === null ? "" : free ? "free" : "linked";
  const marks = [status, pair.includes(process.id) && "asked", moved.includes(process.id) && "moved"];
  const home = serverLabels.get(process.home);
  return html("button", {
    class: ["process", ...marks].filter(Boolean).join(" "),
    colour: process.home,
    title: [process.label, `colour ${home}`, status].filter(Boolean).join(", "),
    "data-process": process.id,
    "aria-pressed": process.id === chosen,
  }, label(process.label), html("bdi", { class: "tag" }, home));
}

/** The processes in a box for each of their groups. Those without a group stand loose. */
function boxed(states, key, inside) {
  return [...groupedBy(states, key)].flatMap(([id, members]) => {
    const isAlone = key === "piece" && members.length === 1 && !members[0].free;
    if (id === null || isAlone) return inside(members);
    return [html("div", { class: key },
      html("div", { class: "kind" }, groupName(id)),
      html("div", { class: "members" }, ...inside(members)))];
  });
}

function serverBox(server, states) {
  const load = current(server.loads), share = (count) => `${(100 * count) / run.limit}%`;
  const filling = html("div", {}), mark = html("span", {});
  filling.style.width = share(load);
  mark.style.left = share(run.k);
  const clusters = boxed(states, "cluster", (members) => boxed(members, "piece", (piece) => piece.map(chip)));
  const others = load > states.length ? `and ${number(load - states.length)} not shown` : "";
  return html("div", { class: "server", "data-server": server.id },
    html("h3", { colour: server.id }, "server ", label(serverLabels.get(server.id))),
    html("div", { class: "load" }, `load ${number(load)} of at most ${number(run.limit)}`),
    html("div", { class: "bar" }, filling, mark),
    html("div", { class: "members" }, ...clusters),
    html("div", { class: "others" }, others));
}

function drawServers() {
  const states = run.processes.map(stateOf), on = groupedBy(states, "server");
  const focused = document.activeElement.dataset?.process;
  byId("servers").replaceChildren(...run.servers.map((server) => serverBox(server, on.get(server.id) ?? [])));
  byId("shapes").hidden = states.every((state) => state.free === null);
  if (focused) byId("servers").querySelector(`[data-process="${focused}"]`)?.focus({ preventScroll: true });
}

// The sentences

function drawStory() {
  const { pair, events = [], outcome = "", cost, paths, trees, bound } = frame(now);
  const [u, v] = (pair ?? []).map((id) => label(processes.get(id).label));
  byId("title").replaceChildren(...(pair
    ? [`Request ${number(now)} of ${number(run.length)}: `, u, " and ", v]
    : [`Before request ${number(now + 1)}`]));
  byId("events").replaceChildren(...events.map(([text, statement]) =>
    html("li", {}, html("span", {}, text), " ", statement ? html("cite", {}, `[${statement}]`) : "")));
  byId("outcome").textContent = pair ? outcome : "Press Next or the right arrow key to serve a request.";
  byId("totals").textContent = `So far the run has cost ${number(cost)}. Its paths prove a cost of ` +
    `${number(paths)} and its trees ${number(trees)}, so no solution within capacity k = ` +
    `${number(run.k)} costs less than ${number(bound)}.`;
}

function drawChosen() {
  byId("q-sample").hidden = !run.qs.length;
  if (chosen === null) {
    byId("chosen").textContent = "Click a process to follow it" + (run.qs.length ? ", and to see its Q." : ".");
    return;
  }
  const { process, server, cluster, piece, free, q } = stateOf(processes.get(chosen));
  const groups = [piece, cluster].filter((id) => id !== null).map((id) => `, in a ${groupName(id)}`);
  const noQ = run.qs.length ? " It has no Q now: only the processes in a coloured piece or cluster have one." : "";
  byId("chosen").replaceChildren(label(process.label),
    ` has colour ${serverLabels.get(process.home)}${free === null ? "" : free ? " and is free" : " and is linked"}.`,
    ` It is on server ${serverLabels.get(server)}${groups.join("")}.`,
    q === null ? noQ : ` Its Q is ${run.qs[q].words}.`);
}

// The time-expanded graph

/** Where the columns and the requests so far of one sheet are drawn. */
function layOut({ columns, rows }) {
  const x = new Map(), homes = new Map();
  for (const id of columns) {
    const { home } = processes.get(id);
    if (!homes.has(home)) homes.set(home, []);
    x.set(id, MARGIN + COLUMN * x.size + 10 * homes.size);
    homes.get(home).push(x.get(id));
  }
  const served = rows.slice(0, countUpTo(rows, now));
  const longest = Math.max(...columns.map((id) => [...shortened(processes.get(id).label, 16)].length));
  const top = longest > 3 ? 14 + 7 * longest : 24, ground = top + ROW * (served.length + 1);
  const y = (request) => (request === null ? top : ground - ROW * countUpTo(served, request));
  const stretch = ([id, from, to]) => (x.has(id) ? `M${x.get(id)} ${y(from)}V${y(to)}` : "");
  const crossing = (request) => {
    const [u, v] = (request > run.start ? frame(request).pair : []).map((id) => x.get(id));
    return u && v ? `M${u} ${y(request)}Q${(u + v) / 2} ${y(request) - ROW} ${v} ${y(request)}` : "";
  };
  const line = (kind, { stretches = [], crossings = [] }) =>
    svg("path", { class: kind, d: [...stretches.map(stretch), ...crossings.map(crossing)].join("") });
  return { x, y, homes, served, top, ground, line, upright: longest > 3 };
}

function frameOfTheGraph({ x, y, homes, served, top, ground, upright }) {
  const names = [...x].map(([id, at]) => svg("text", {
    class: id === chosen ? "label picked" : "label",
    "data-process": id,
    "text-anchor": upright ? "start" : "middle",
    transform: upright ? `translate(${at + 4} ${top - 6}) rotate(-90)` : `translate(${at} ${top - 8})`,
  }, shortened(processes.get(id).label, 16)));
  const times = served.map((request) =>
    svg("text", { x: MARGIN - 8, y: y(request) + 4, "text-anchor": "end" }, number(request)));
  const boxes = [...homes].flatMap(([home, at]) => {
    const left = at[0] - 14, width = at.at(-1) + 14 - left;
    return [
      svg("rect", { class: "home", colour: home, x: left, y: ground, width, height: 20 }),
      svg("text", { x: left + width / 2, y: ground + 14, "text-anchor": "middle" },
        shortened(serverLabels.get(home), Math.floor(width / 7))),
    ];
  });
  return [...names, ...times, ...boxes];
}

function certificates({ x, y, line }) {
  const trees = line("tree", {
    stretches: run.trees.stretches.filter(([, , to]) => to <= now),
    crossings: run.trees.crossings.filter((request) => request <= now),
  });
  const paths = run.paths.filter((path) => path.at <= now && x.has(frame(path.at).pair[0]));
  const numbers = paths.map((path) => {
    const [u, v] = frame(path.at).pair.map((id) => x.get(id));
    return svg("text", { class: "number", x: (u + v) / 2, y: y(path.at) - 8, "text-anchor": "middle" },
      `path ${number(path.number)}`);
  });
  return {
    below: byId("show-trees").checked ? [trees] : [],
    above: byId("show-paths").checked ? [...paths.map((path) => line("path", path)), ...numbers] : [],
  };
}

function drawGraph() {
  const focus = chosen ?? (frame(now).pair ?? frame(end).pair ?? [])[0];
  const sheet = sheetOf.get(focus) ?? run.sheets[0];
  byId("timeline").hidden = !sheet;
  if (!sheet) return;
  const layout = layOut(sheet), { x, y, served, ground, line } = layout;
  const width = Math.max(...x.values()) + 24, { below, above } = certificates(layout);
  const q = chosen === null ? null : stateOf(processes.get(chosen)).q;
  const nodes = served.flatMap((request) =>
    frame(request).pair.map((id) => svg("circle", { cx: x.get(id), cy: y(request), r: 3 })));
  byId("sheet").replaceChildren(svg("svg", { width, height: ground + 24, role: "img", "aria-label": "The graph so far" },
    served.at(-1) === now ? svg("rect", { class: "now", y: y(now) - ROW + 8, width, height: ROW }) : "",
    ...below,
    line("column", { stretches: sheet.columns.map((id) => [id, 0, null]) }),
    line("request", { crossings: served }),
    ...above,
    q === null ? "" : line("q", run.qs[q]),
    ...nodes,
    ...frameOfTheGraph(layout)));
  byId("sheet").scrollLeft = (x.get(focus) ?? 0) - byId("sheet").clientWidth / 2;
  byId("sheet-note").textContent = [
    run.sheets.length > 1 && "Only one group of processes that talk is drawn: that of the chosen process, or else of the request.",
    run.start > 0 && `The requests before ${number(run.start + 1)} are left out.`,
  ].filter(Boolean).join(" ");
}

// The controls

function nextWith(landmark) {
  const index = run.frames.findIndex((other, at) => run.start + at > now && other.landmarks.includes(landmark));
  return index < 0 ? null : run.start + index;
}

function show(request) {
  now = Math.min(end, Math.max(run.start, request ?? now));
  byId("slider").value = now;
  byId("first").disabled = byId("back").disabled = now === run.start;
  byId("last").disabled = byId("forward").disabled = now === end;
  for (const button of jumps) button.disabled = nextWith(button.dataset.landmark) === null;
  drawStory();
  drawServers();
  drawChosen();
  drawGraph();
}

const targets = { first: () => run.start, back: () => now - 1, forward: () => now + 1, last: () => end };
const keys = new Map(Object.entries({
  Home: targets.first, ArrowLeft: targets.back, ArrowRight: targets.forward, End: targets.last,
}));
for (const [id, target] of Object.entries(targets)) byId(id).addEventListener("click", () => show(target()));
for (const button of jumps) {
  const target = () => nextWith(button.dataset.landmark);
  button.addEventListener("click", () => show(target()));
  keys.set(button.dataset.key, target).set(button.dataset.key.toUpperCase(), target);
}
document.addEventListener("keydown", (event) => {
  const isScrolling = event.target.matches("#sheet, .scroll") && event.key.length > 1;
  if (!keys.has(event.key) || isScrolling || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show(keys.get(event.key)());
});
byId("player").addEventListener("click", (event) => {
  const id = event.target.closest("[data-process]")?.dataset.process;
  if (id === undefined) return;
  chosen = chosen === Number(id) ? null : Number(id);
  show(now);
});
byId("servers").classList.toggle("crowded", run.processes.length > 16 * run.servers.length);
Object.assign(byId("slider"), { min: run.start, max: end });
byId("slider").addEventListener("input", (event) => show(Number(event.target.value)));
for (const id of ["show-paths", "show-trees"]) byId(id).addEventListener("change", drawGraph);
show(now);
