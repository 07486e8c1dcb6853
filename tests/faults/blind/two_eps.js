"use strict";
// The two-eps algorithm over the JSON-lines protocol, with the documented tie-breaks.
const fs = require("fs");

const NONE = -1;
const ints = (length, value = 0) => new Int32Array(length).fill(value);

/** Intrusive doubly linked lists: one per owner, with each item on at most one of them. */
class Lists {
  constructor(owners, items) {
    this.head = ints(owners, NONE);
    this.next = ints(items);
    this.prev = ints(items);
  }
  add(owner, item) {
    const first = this.head[owner];
    this.next[item] = first;
    this.prev[item] = NONE;
    if (first !== NONE) this.prev[first] = item;
    this.head[owner] = item;
  }
  remove(owner, item) {
    const before = this.prev[item], after = this.next[item];
    if (before === NONE) this.head[owner] = after;
    else this.next[before] = after;
    if (after !== NONE) this.prev[after] = before;
  }
  /** A snapshot, so that the caller may change the list while walking it. */
  items(owner) {
    const found = [];
    for (let item = this.head[owner]; item !== NONE; item = this.next[item]) found.push(item);
    return found;
  }
}

/** floor((2 + epsilon) k), in exact arithmetic. */
function loadLimit(k, epsilon) {
  const [top, bottom = 1n] = epsilon.split("/").map(BigInt);
  return 2 * k + Number((top * BigInt(k)) / bottom);
}

/** Returns serve(u, v), which handles one request and gives its answer. */
function createSolver({ k, servers, epsilon, home }) {
  const n = home.length, limit = loadLimit(k, epsilon);
  let now = 0;

  // Processes. Q(p) of a pulled process is Q(puller[p]) and then request pulledAt[p].
  const pieceOf = ints(n), isFree = new Uint8Array(n);
  const puller = ints(n), pulledAt = ints(n);
  const movedAt = ints(n), origin = ints(n), moved = [];

  // Pieces. Special pieces and large clusters have no colour. Only a piece that was just
  // created can be empty, so n + 1 ids are enough.
  const slots = n + 1, spare = [n];
  const colour = ints(slots), server = ints(slots), joined = new Uint8Array(slots);
  const size = ints(slots), linked = ints(slots);
  const members = new Lists(slots, n);

  // Components, by union-find root. `pulled` lists the free processes in coloured pieces.
  const parent = ints(n), weight = ints(n, 1), special = ints(n, NONE), large = ints(n, NONE);
  const freeCount = ints(n);
  const coloured = new Lists(n, slots), pulled = new Lists(n, n), byColour = new Map();
  const key = (root, c) => root * servers + c;

  // Servers. `tree` is a tournament with the least loaded server at node 1.
  const load = ints(servers), evictable = new Lists(servers, slots), dirty = new Set();
  const tree = ints(2 * servers);
  const lighter = (a, b) => ((load[a] - load[b] || a - b) < 0 ? a : b);
  const replay = (node) => (tree[node] = lighter(tree[2 * node], tree[2 * node + 1]));

  for (let p = 0; p < n; p++) {
    parent[p] = pieceOf[p] = p;
    colour[p] = server[p] = home[p];
    size[p] = linked[p] = joined[p] = 1;
    members.add(p, p);
    coloured.add(p, p);
    byColour.set(key(p, home[p]), p);
    load[home[p]]++;
  }
  for (let s = 0; s < servers; s++) tree[servers + s] = s;
  for (let node = servers - 1; node >= 1; node--) replay(node);

  function find(p) {
    for (; parent[p] !== p; p = parent[p]) parent[p] = parent[parent[p]];
    return p;
  }

  function migrate(p, from, to) {
    if (from === to) return;
    if (movedAt[p] !== now) {
      movedAt[p] = now;
      origin[p] = from;
      moved.push(p);
    }
    load[from]--;
    load[to]++;
    dirty.add(from).add(to);
  }

  function newPiece(s) {
    const piece = spare.pop();
    colour[piece] = NONE;
    server[piece] = s;
    size[piece] = linked[piece] = joined[piece] = 0;
    evictable.add(s, piece);
    return piece;
  }

  /** Moves p to another piece, and frees the id of a piece that this leaves empty. */
  function transfer(p, to) {
    const from = pieceOf[p];
    migrate(p, server[from], server[to]);
    members.remove(from, p);
    members.add(to, p);
    pieceOf[p] = to;
    size[to]++;
    if (--size[from] > 0) return;
    if (!joined[from]) evictable.remove(server[from], from);
    spare.push(from);
  }

  function absorb(into, piece) {
    linked[into] += linked[piece];
    for (const p of members.items(piece)) transfer(p, into);
    return into;
  }

  /** Merges the smaller of two pieces into the larger, where `a` is from u's component. */
  function mergePieces(a, b) {
    if (a === NONE || b === NONE) return a === NONE ? b : a;
    return size[a] >= size[b] ? absorb(a, b) : absorb(b, a);
  }

  /** Puts a whole piece on server s, in or out of that server's coloured cluster. */
  function place(piece, s, inCluster) {
    const from = server[piece];
    if (!joined[piece]) evictable.remove(from, piece);
    if (from !== s) for (const p of members.items(piece)) migrate(p, from, s);
    server[piece] = s;
    joined[piece] = inCluster ? 1 : 0;
    if (!inCluster) evictable.add(s, piece);
  }

  function examine(piece) {
    if (joined[piece]) {
      if (2 * linked[piece] < size[piece]) place(piece, server[piece], false);
    } else if (4 * linked[piece] >= 3 * size[piece]) place(piece, colour[piece], true);
  }

  function attach(root, piece) {
    coloured.add(root, piece);
    byColour.set(key(root, colour[piece]), piece);
  }

  function detach(root, piece) {
    coloured.remove(root, piece);
    byColour.delete(key(root, colour[piece]));
  }

  /** Ends the instance of a small component, and returns its pieces. */
  function dissolve(root) {
    const pieces = coloured.items(root);
    for (const piece of pieces) detach(root, piece);
    if (special[root] !== NONE) pieces.push(special[root]);
    return pieces;
  }

  function stopTest(root) {
    if (freeCount[root] * freeCount[root] < k) return;
    const pieces = dissolve(root), held = new Map();
    for (const x of pieces) held.set(server[x], (held.get(server[x]) ?? 0) + size[x]);
    let best = server[pieces[0]];
    for (const [s, count] of held) if ((count - held.get(best) || best - s) > 0) best = s;
    large[root] = newPiece(best);
    for (const piece of pieces) absorb(large[root], piece);
  }

  /** Merges the components with roots a (of u) and b (of v), and returns the new root. */
  function mergeComponents(a, b) {
    const root = weight[a] >= weight[b] ? a : b, child = root === a ? b : a;
    parent[child] = root;
    weight[root] += weight[child];
    if (large[a] !== NONE || large[b] !== NONE) {
      const pieces = [a, b].flatMap((side) => (large[side] === NONE ? dissolve(side) : []));
      large[root] = mergePieces(large[a], large[b]);
      for (const piece of pieces) absorb(large[root], piece);
      return root;
    }
    for (let piece of coloured.items(child)) {
      detach(child, piece);
      const twin = byColour.get(key(root, colour[piece]));
      if (twin !== undefined) {
        detach(root, twin);
        piece = root === a ? mergePieces(twin, piece) : mergePieces(piece, twin);
        examine(piece);
      }
      attach(root, piece);
    }
    special[root] = mergePieces(special[a], special[b]);
    for (const p of pulled.items(child)) pulled.add(root, p);
    freeCount[root] += freeCount[child];
    stopTest(root);
    return root;
  }

  function pull(root, p, by) {
    transfer(p, pieceOf[by]);
    if (size[special[root]] === 0) special[root] = NONE;
    puller[p] = by;
    pulledAt[p] = now;
    pulled.add(root, p);
    examine(pieceOf[by]);
  }

  /** Appends the requests on Q(p), latest first, and returns its linked process. */
  function trace(p, requests) {
    for (; isFree[p]; p = puller[p]) requests.push(pulledAt[p]);
    return p;
  }

  function collide(root, u, v) {
    const crossings = [], changed = new Set();
    const start = trace(u, crossings);
    crossings.reverse().push(now);
    const end = trace(v, crossings);
    if (special[root] === NONE) special[root] = newPiece(server[pieceOf[u]]);
    for (const p of [start, end]) {
      isFree[p] = 1;
      linked[pieceOf[p]]--;
      pulled.add(root, p);
    }
    freeCount[root] += 2;
    for (const p of pulled.items(root)) {
      changed.add(pieceOf[p]);
      transfer(p, special[root]);
    }
    pulled.head[root] = NONE;
    for (const piece of changed) {
      if (size[piece] === 0) detach(root, piece);
      else examine(piece);
    }
    stopTest(root);
    return { start, crossings };
  }

  function leastLoaded() {
    for (const s of dirty) for (let node = (servers + s) >> 1; node >= 1; node >>= 1) replay(node);
    dirty.clear();
    return tree[1];
  }

  function relieve(s) {
    const lowest = (piece) => members.items(piece).reduce((x, y) => Math.min(x, y));
    const queue = evictable.items(s).map((piece) => ({ piece, first: lowest(piece) }));
    queue.sort((x, y) => size[y.piece] - size[x.piece] || y.first - x.first);
    while (load[s] > 2 * k) place(queue.pop().piece, leastLoaded(), false);
  }

  function rebalance() {
    const overloaded = new Set();
    for (const p of moved) {
      const s = server[pieceOf[p]];
      if (load[s] > limit) overloaded.add(s);
    }
    for (const s of [...overloaded].sort((x, y) => x - y)) relieve(s);
  }

  return function serve(u, v) {
    if (![u, v].every((p) => Number.isInteger(p) && p >= 0 && p < n)) {
      return refusal("unknown process");
    }
    const a = find(u), b = find(v), paths = [];
    if (a !== b && weight[a] + weight[b] > k) return refusal("component larger than k");
    now++;
    moved.length = 0;
    const root = a === b ? a : mergeComponents(a, b);
    if (large[root] === NONE && pieceOf[u] !== pieceOf[v]) {
      if (pieceOf[u] === special[root]) pull(root, u, v);
      else if (pieceOf[v] === special[root]) pull(root, v, u);
      else paths.push(collide(root, u, v));
    }
    rebalance();
    const moves = moved.map((p) => [p, server[pieceOf[p]]]).filter(([p, s]) => s !== origin[p]);
    return { type: "step", moves, paths };
  };
}

function refusal(message) {
  return { type: "error", message };
}

/** Runs a system call, waiting and trying again if its descriptor is non-blocking. */
function blocking(call) {
  for (;;) {
    try {
      return call();
    } catch (error) {
      if (error.code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

function* readLines() {
  const chunk = Buffer.allocUnsafe(1 << 16);
  let partial = "";
  for (let count; (count = blocking(() => fs.readSync(0, chunk))) > 0; ) {
    const lines = chunk.toString("latin1", 0, count).split("\n");
    lines[0] = partial + lines[0];
    partial = lines.pop();
    yield* lines;
  }
  yield partial;
}

function send(message) {
  const bytes = Buffer.from(JSON.stringify(message) + "\n");
  for (let done = 0; done < bytes.length; ) done += blocking(() => fs.writeSync(1, bytes, done));
}

let serve = () => refusal("request before init");

function answer(line) {
  let message;
  try {
    message = JSON.parse(line);
  } catch {
    return refusal("not JSON");
  }
  if (message?.type === "request" && Array.isArray(message.pair)) return serve(...message.pair);
  if (message?.type !== "init") return refusal("unknown message");
  if (message.version !== 1) return refusal("unknown version");
  if (message.algorithm !== "two-eps") return refusal("unknown algorithm");
  serve = createSolver(message);
  return { type: "ready" };
}

for (const line of readLines()) if (line.trim() !== "") send(answer(line));
