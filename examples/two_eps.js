// The 2+ε algorithm (`two-eps`) of "Tight Bounds for Online Balanced Partitioning in the
// Generalized Learning Model", section 6, with FLOW from section 4.3. Messages, conventions and
// tie-breaks follow docs/algorithms.md. Requests are trusted to obey the learning restriction.
//
//   flowpart conform --level exact -- node examples/two_eps.js
"use strict";

const readline = require("node:readline");

// A component maps colours to pieces. A special piece and a large cluster merge and are evicted
// like any other piece, so they share that map under keys that are no server's colour.
const SPECIAL = -1;
const LARGE = -2;

const newPiece = (colour, server) => ({ colour, server, members: new Set(), inCluster: false });
const membersOf = (component) => [...component.pieces.values()].flatMap((x) => [...x.members]);
const lowest = (piece) => [...piece.members].reduce((p, q) => Math.min(p, q));

class TwoEps {
  constructor({ k, servers, epsilon, home }) {
    // Loads are integers, so ⌊(2+ε)k⌋ decides the same as (2+ε)k. BigInt keeps ε exact.
    const [numerator, denominator = 1n] = epsilon.split("/").map(BigInt);
    this.limit = 2 * k + Number((numerator * BigInt(k)) / denominator);
    this.k = k;
    this.time = 0;
    this.server = [...home];
    this.load = Array(servers).fill(0);
    for (const s of home) this.load[s]++;
    // `inCluster` says whether a piece is in its coloured cluster, which pins it to its home.
    this.piece = home.map((s, p) => ({
      colour: s, server: s, members: new Set([p]), inCluster: true,
    }));
    this.component = this.piece.map((x) => ({ pieces: new Map([[x.colour, x]]), free: new Set() }));
    // Q(p) of Invariant 4.2. It goes stale in a special piece, where nothing reads it.
    this.q = home.map((_, p) => ({ start: p, crossings: [] }));
  }

  request(u, v) {
    this.time++;
    this.moved = new Map();
    if (this.component[u] !== this.component[v]) this.mergeComponents(u, v);
    // A large component is a single piece, so its requests never reach FLOW.
    const paths = this.piece[u] === this.piece[v] ? [] : this.flow(u, v);
    this.rebalance();
    return { type: "step", moves: [...this.moved], paths };
  }

  // Section 6.2.3.
  mergeComponents(u, v) {
    const [a, b] = [this.component[u], this.component[v]];
    if (a.pieces.has(LARGE) && !b.pieces.has(LARGE)) this.makeLarge(b, this.server[u]);
    if (b.pieces.has(LARGE) && !a.pieces.has(LARGE)) this.makeLarge(a, this.server[v]);
    for (const p of membersOf(b)) this.component[p] = a;
    for (const p of b.free) a.free.add(p);
    for (const [colour, ofV] of b.pieces) {
      const ofU = a.pieces.get(colour);
      a.pieces.set(colour, ofU ? this.mergePieces(ofU, ofV) : ofV);
    }
    if (!a.pieces.has(LARGE)) this.stopTest(a);
  }

  mergePieces(ofU, ofV) {
    const [larger, smaller] = ofU.members.size >= ofV.members.size ? [ofU, ofV] : [ofV, ofU];
    for (const p of smaller.members) this.assign(p, larger);
    this.examine(larger);
    return larger;
  }

  // Section 4.3.1, for u and v in different pieces. Returns the paths that it adds to P.
  flow(u, v) {
    if (this.piece[u].colour === SPECIAL) this.pull(u, v);
    else if (this.piece[v].colour === SPECIAL) this.pull(v, u);
    else return [this.collide(u, v)];
    return [];
  }

  pull(free, anchor) {
    const { start, crossings } = this.q[anchor];
    this.q[free] = { start, crossings: [...crossings, this.time] };
    this.assign(free, this.piece[anchor]);
    this.dropEmptyPieces(this.component[anchor]);
    this.examine(this.piece[anchor]);
  }

  collide(u, v) {
    const component = this.component[u];
    const { pieces, free } = component;
    const [qu, qv] = [this.q[u], this.q[v]];
    free.add(qu.start).add(qv.start);
    if (!pieces.has(SPECIAL)) pieces.set(SPECIAL, newPiece(SPECIAL, this.server[u]));
    // The new path may have used up edges of any pulled process's Q, so all of F goes back.
    for (const p of free) this.assign(p, pieces.get(SPECIAL));
    this.dropEmptyPieces(component);
    // Examining is idempotent, so there is no need to track which pieces changed.
    for (const piece of pieces.values()) this.examine(piece);
    this.stopTest(component);
    const crossings = [...qu.crossings, this.time, ...qv.crossings.toReversed()];
    return { start: qu.start, crossings };
  }

  // Section 6.2.1. The gap between the thresholds keeps a piece from moving back and forth.
  examine(piece) {
    if (piece.colour === SPECIAL || piece.colour === LARGE) return;
    const size = piece.members.size;
    const linked = [...piece.members].filter((p) => !this.component[p].free.has(p)).length;
    if (2 * linked < size) piece.inCluster = false;
    if (4 * linked >= 3 * size) {
      piece.inCluster = true;
      this.movePiece(piece, piece.colour);
    }
  }

  // Section 6.2.2. Squaring keeps the comparison with √k in integers.
  stopTest(component) {
    if (component.free.size ** 2 < this.k) return;
    const held = this.load.map(() => 0);
    for (const p of membersOf(component)) held[this.server[p]]++;
    this.makeLarge(component, held.indexOf(held.reduce((x, y) => Math.max(x, y))));
  }

  makeLarge(component, server) {
    const cluster = newPiece(LARGE, server);
    for (const p of membersOf(component)) this.assign(p, cluster);
    component.pieces = new Map([[LARGE, cluster]]);
  }

  // Section 6.3. A target ends with at most 2k, so one pass over the servers is enough.
  rebalance() {
    for (let s = 0; s < this.load.length; s++) {
      if (this.load[s] <= this.limit) continue;
      const evictable = [...new Set(this.piece)].filter((x) => x.server === s && !x.inCluster);
      evictable.sort((x, y) => x.members.size - y.members.size || lowest(x) - lowest(y));
      while (this.load[s] > 2 * this.k) {
        const target = this.load.indexOf(this.load.reduce((x, y) => Math.min(x, y)));
        this.movePiece(evictable.shift(), target);
      }
    }
  }

  // An empty piece must not lend its old server to the next piece of its colour.
  dropEmptyPieces({ pieces }) {
    for (const [colour, piece] of pieces) if (piece.members.size === 0) pieces.delete(colour);
  }

  assign(p, piece) {
    this.piece[p].members.delete(p);
    this.piece[p] = piece;
    piece.members.add(p);
    this.move(p, piece.server);
  }

  movePiece(piece, server) {
    piece.server = server;
    for (const p of piece.members) this.move(p, server);
  }

  // Only a step's net effect counts, so a process's last move replaces its earlier ones.
  move(p, server) {
    if (this.server[p] === server) return;
    this.load[this.server[p]]--;
    this.load[server]++;
    this.server[p] = server;
    this.moved.set(p, server);
  }
}

let algorithm = null;

function answer(message) {
  if (message.type === "init" && message.version === 1 && message.algorithm === "two-eps") {
    algorithm = new TwoEps(message);
    return { type: "ready" };
  }
  if (message.type === "request" && algorithm) return algorithm.request(...message.pair);
  return { type: "error", message: "expected an init for two-eps, version 1, and then requests" };
}

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  console.log(JSON.stringify(answer(JSON.parse(line))));
});
