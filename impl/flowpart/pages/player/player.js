// Draws the states that Python has computed. It knows no rule of any algorithm.
// Labels are the user's text, so they enter the page only as text nodes.
"use strict";

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const run = JSON.parse(byId("run").textContent);
const processes = new Map(run.processes.map((process) => [process.id, process]));
const sheetOf = new Map(run.sheets.flatMap((sheet) => sheet.columns.map(([id]) => [id, sheet])));
const ROW = 24;

let now = run.start; // the latest request that has been served
let chosen; // the process that the reader follows
let addressTimer;

const frame = (request) => run.frames[request - run.start];
const number = (value) => value.toLocaleString("en");
const current = (history) => history.findLast(([request]) => request <= now)[1];
const address = (request) => `#${new URLSearchParams({ request, ...(chosen && { process: chosen.label }) })}`;

function stateOf(process) {
  const [server, cluster, piece, free, q] = current(process.history);
  return { process, server, cluster, piece, free, q };
}

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const label = (text) => html("bdi", {}, text);
const classes = (...names) => names.filter(Boolean).join(" ");
const colour = (server) => `--colour: ${run.names[server].colour};`;

// The servers

/** A process in one of the two views of the servers, whose name keeps its `id` apart. */
function chip({ process, free }, view) {
  const { pair, moved } = frame(now), home = run.names[process.home];
  const status = free === null ? "" : free ? "free" : "linked";
  return html("button", {
    id: `${view}-${process.id}`,
    class: classes("process", status, pair.includes(process.id) && "asked", moved.includes(process.id) && "moved"),
    style: colour(process.home),
    title: [process.label, `colour ${home.label}`, status].filter(Boolean).join(", "),
    "data-process": process.id,
    "aria-pressed": process === chosen,
  }, label(process.short), html("bdi", { class: "tag" }, home.short));
}

/** The processes in a box for each of their groups. Those without a group stand loose. */
function boxed(states, key, inside) {
  return [...Map.groupBy(states, (state) => state[key])].flatMap(([id, members]) => {
    if (id === null || (key === "piece" && members.length === 1 && !members[0].free)) return inside(members);
    return [html("div", { class: key },
      html("div", { class: "kind" }, run.groups[id]),
      html("div", { class: "members" }, ...inside(members)))];
  });
}

/** What the box of a server holds, if only these processes are drawn. */
function contents({ id, loads }, drawn, view) {
  const states = drawn.filter((state) => state.server === id), load = current(loads);
  const chips = (piece) => piece.map((state) => chip(state, view));
  const isPartial = load > states.length && (states.length || view === "all");
  const others = isPartial ? `${number(load - states.length)} not shown here. ` : "";
  return [
    html("h3", { style: colour(id), title: run.names[id].label },
      html("span", {}, "server ", label(run.names[id][view === "all" ? "label" : "short"])),
      html("span", { class: "load" }, `load ${number(load)}`)),
    html("div", { class: "members" }, ...boxed(states, "cluster", (members) => boxed(members, "piece", chips))),
    html("div", { class: "others" }, others, frame(now).left[id] ?? ""),
  ];
}

function drawServers() {
  const states = run.processes.map(stateOf), { named, left } = frame(now);
  const near = states.filter(({ process }) => named.includes(process.id) || process === chosen);
  const concerned = run.servers.filter(({ id }) => id in left || near.some(({ server }) => server === id));
  for (const server of run.servers) byId(`server-${server.id}`).replaceChildren(...contents(server, states, "all"));
  byId("close-up").replaceChildren(html("div", { class: "boxes" }, ...concerned.map((server) =>
    html("div", { id: `concerned-${server.id}`, class: "server" }, ...contents(server, near, "near")))));
  byId("loads").replaceChildren(html("div", {}, ...run.servers.map((server) => html("a", {
    id: `load-${server.id}`,
    href: `#server-${server.id}`,
    class: classes(concerned.includes(server) && "concerned"),
    style: `${colour(server.id)} --load: ${current(server.loads) / run.limit}; --k: ${run.k / run.limit}`,
    title: `server ${run.names[server.id].label}`,
  }, html("bdi", { class: "tag" }, run.names[server.id].short), html("span", {}, number(current(server.loads)))))));
}

// The sentences

const sentence = ([words, source]) => [html("span", {}, words), " ", source ? html("cite", {}, `[${source}]`) : ""];
const linkTo = (request, id) => html("a", { id, href: address(request) }, `Request ${number(request)}`);

function drawStory() {
  const { pair, events, outcome, cost, paths, trees } = frame(now);
  const [u, v] = pair.map((id) => label(processes.get(id).short));
  byId("title").replaceChildren(...(u
    ? [linkTo(now, "this-request"), ` of ${number(run.length)}: `, u, " and ", v]
    : [`Before request ${number(now + 1)}`]));
  byId("events").replaceChildren(...events.map((event) => html("li", {}, ...sentence(event))));
  byId("outcome").textContent = outcome;
  byId("totals").textContent = `So far the run has cost ${number(cost)}. Its paths prove a cost of ` +
    `${number(paths)} and its trees ${number(trees)}, so no solution within capacity k = ` +
    `${number(run.k)} costs less than ${number(Math.max(paths, trees))}.`;
}

function drawChosen() {
  byId("followed").hidden = !chosen;
  byId("process").value = chosen?.label ?? "";
  byId("process").setCustomValidity("");
  if (!chosen) return;
  const { server, cluster, piece, free, q } = stateOf(chosen), latest = chosen.moves.findLast(({ at }) => at <= now);
  const groups = [piece, cluster].filter((id) => id !== null).map((id) => `, in a ${run.groups[id]}`);
  byId("chosen").replaceChildren(label(chosen.label),
    ` has colour ${run.names[chosen.home].label}${free === null ? "" : free ? " and is free" : " and is linked"}.`,
    ` It is on server ${run.names[server].label}${groups.join("")}.`,
    q === null ? "" : ` Its Q is ${run.qs[q].words}.`);
  byId("moves").replaceChildren(...chosen.moves.map((move) =>
    html("li", { class: classes(move.at > now && "later"), "aria-current": move === latest },
      linkTo(move.at, `move-${move.at}`), `: ${move.way}. `,
      ...move.reasons.flatMap((index) => [...sentence(frame(move.at).events[index]), " "]))));
}

// The time-expanded graph

const isPast = (request) => request <= now;
const text = (x, y, content, attributes = {}) => svg("text", { x, y, ...attributes }, content);

/** Where the requests so far of one sheet are drawn. */
function layOut({ columns, rows, top }) {
  const x = new Map(columns), served = rows.filter(isPast), ground = top + ROW * (served.length + 1);
  const y = (request) => (request === null ? top : ground - ROW * (served.findLastIndex((row) => row <= request) + 1));
  const ends = (request) => (frame(request)?.pair ?? []).filter((id) => x.has(id)).map((id) => x.get(id));
  const stretch = ([id, from, to]) => (x.has(id) ? `M${x.get(id)} ${y(from)}V${y(to)}` : "");
  const crossing = (request) => {
    const [u, v] = ends(request);
    return v ? `M${u} ${y(request)}Q${(u + v) / 2} ${y(request) - ROW} ${v} ${y(request)}` : "";
  };
  const line = (kind, { stretches = [], crossings = [] }) =>
    svg("path", { class: kind, d: [...stretches.map(stretch), ...crossings.map(crossing)].join("") });
  return { x, y, ends, served, ground, line };
}

function frameOfTheGraph({ columns, homes, top, upright }, { y, ends, served, ground }) {
  const names = columns.map(([id, x]) => text(x, top - 8, processes.get(id).short, {
    class: classes("label", upright && "upright", id === chosen?.id && "picked"),
    transform: upright ? `rotate(-90 ${x + 2} ${top - 10})` : "",
    "data-process": id,
  }));
  const times = served.flatMap((request) => [
    text(48, y(request) + 4, number(request), { class: "time" }),
    ...ends(request).map((cx) => svg("circle", { cx, cy: y(request), r: 3 })),
  ]);
  const boxes = homes.flatMap(([home, x, width]) => [
    svg("rect", { class: "home", style: colour(home), x, y: ground, width, height: 20 }),
    text(x + width / 2, ground + 14, run.names[home].short),
  ]);
  return [...names, ...times, ...boxes];
}

function drawGraph() {
  const focus = chosen?.id ?? frame(now).pair[0] ?? frame(now).named[0];
  const sheet = sheetOf.get(focus) ?? run.sheets[0];
  byId("timeline").hidden = !sheet;
  if (!sheet) return;
  const layout = layOut(sheet), { x, y, ends, served, ground, line } = layout, { width } = sheet;
  const stretches = run.trees.stretches.filter(([, , to]) => isPast(to)), q = chosen ? stateOf(chosen).q : null;
  const paths = run.paths.filter(({ at }) => byId("show-paths").checked && isPast(at) && ends(at).length);
  byId("sheet").replaceChildren(svg("svg", { width, height: ground + 24, role: "img", "aria-label": "The graph" },
    served.at(-1) === now ? svg("rect", { class: "now", y: y(now) - ROW + 8, width, height: ROW }) : "",
    byId("show-trees").checked ? line("tree", { stretches, crossings: run.trees.crossings.filter(isPast) }) : "",
    line("column", { stretches: sheet.columns.map(([id]) => [id, 0, null]) }),
    line("request", { crossings: served }),
    ...paths.map((path) => line("path", path)),
    ...paths.map(({ at, name }) => text((ends(at)[0] + ends(at)[1]) / 2, y(at) - 8, name, { class: "number" })),
    q === null ? "" : line("q", run.qs[q]),
    ...frameOfTheGraph(sheet, layout)));
  byId("sheet").scrollLeft = (x.get(focus) ?? 0) - byId("sheet").clientWidth / 2;
}

// The controls

/** The request to which a button leads, if there is one. */
function target({ id, dataset: { next, previous } }) {
  if (next) return run.landmarks[next].find((request) => request > now);
  if (previous) return run.landmarks[previous].findLast((request) => request < now);
  const request = { first: run.start, back: now - 1, forward: now + 1, last: run.end }[id];
  return request !== now && frame(request) ? request : undefined;
}

/** Shows at the edges of each pane whether it goes on. The panes share what the controls leave. */
function markPanes() {
  byId("player").style.setProperty("--controls", `${byId("controls").offsetHeight}px`);
  for (const { classList, scrollTop, scrollHeight, clientHeight } of all(".pane")) {
    classList.toggle("above", scrollTop > 2);
    classList.toggle("below", scrollHeight - scrollTop - clientHeight > 2);
  }
}

/** Scrolls a pane no further than it takes to see what is marked in it. */
function reveal(pane) {
  const marked = pane.querySelector(".concerned, [aria-pressed=true], [aria-current=true]");
  const { offsetTop = 0, offsetHeight = 0 } = marked ?? {};
  pane.scrollTop = offsetTop + Math.min(-ROW, offsetHeight + ROW - pane.clientHeight);
}

function draw() {
  const focused = document.activeElement.id;
  byId("slider").value = byId("request").value = now;
  // Unlike `disabled`, this leaves the focus on the button.
  for (const button of all("[data-key]")) button.setAttribute("aria-disabled", target(button) === undefined);
  drawStory();
  drawServers();
  drawChosen();
  drawGraph();
  for (const id of ["loads", "story", "close-up", "followed"]) reveal(byId(id));
  markPanes();
  if (focused) (byId(focused) ?? byId("story")).focus({ preventScroll: true });
}

function show(request = now, process = chosen) {
  [now, chosen] = [Math.min(run.end, Math.max(run.start, Math.round(request))), process];
  byId("outside").hidden = request >= run.start && request <= run.end;
  draw();
  clearTimeout(addressTimer); // browsers refuse many changes of the address in a row
  addressTimer = setTimeout(() => history.replaceState(null, "", address(now)), 200);
}

const called = (name) => run.processes.find((process) => process.label === name) ?? null;

function goTo(hash) {
  const link = new URLSearchParams(hash.slice(1));
  if (!/^\d+$/.test(link.get("request"))) return;
  show(Number(link.get("request")), called(link.get("process")));
  byId("player").scrollIntoView();
}

document.addEventListener("click", ({ target: node }) => {
  const button = node.closest("[data-key]"), link = node.closest("a[href^='#request']");
  const process = processes.get(Number(node.closest("[data-process]")?.dataset.process));
  if (button) show(target(button));
  if (link) goTo(link.hash);
  if (!process) return;
  const isInTheGraph = node.closest("#sheet");
  show(now, process === chosen ? null : process);
  if (!isInTheGraph) for (const id of ["followed", "view"]) byId(id).scrollIntoView({ block: "nearest" });
});
document.addEventListener("keydown", (event) => {
  if (event.target.id === "process" || event.altKey || event.ctrlKey || event.metaKey) return;
  const key = (event.shiftKey ? "Shift+" : "") + event.key.toLowerCase();
  const button = all("[data-key]").find((other) => other.dataset.key === key);
  if (!button || (key.length > 1 && event.target.matches("#request, #sheet, .scroll"))) return;
  event.preventDefault();
  show(target(button));
});
byId("slider").addEventListener("input", ({ target: { value } }) => show(Number(value)));
byId("request").addEventListener("change", ({ target: { value } }) => show(value ? Number(value) : now));
byId("process").addEventListener("change", ({ target: field }) => {
  const found = run.processes.filter((process) => field.value && process.label.includes(field.value));
  const process = called(field.value) ?? (found.length === 1 ? found[0] : null);
  field.setCustomValidity(process || !field.value ? "" : `${found.length || "No"} processes have this in their name.`);
  if (field.reportValidity()) show(now, process);
});
for (const id of ["show-paths", "show-trees"]) byId(id).addEventListener("change", drawGraph);
addEventListener("scroll", markPanes, true);
addEventListener("resize", markPanes);
addEventListener("hashchange", () => goTo(location.hash));

byId("labels").append(...run.processes.map((process) => html("option", { value: process.label })));
byId("servers").append(...run.servers.map(({ id }) => html("div", { id: `server-${id}`, class: "server" })));
byId("shapes").hidden = byId("q-sample").hidden = !run.qs.length;
draw();
// A server's box may grow to twice its size. If all of them would not fit then, the close-up helps.
const room = innerHeight - byId("controls").offsetHeight;
byId("stage").classList.toggle("crowded", 2 * byId("servers").offsetHeight > room);
goTo(location.hash);
