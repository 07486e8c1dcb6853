// `one-eps` and `learn` for Node.js 20, written from docs/protocol.md, the rules in
// docs/algorithms.md and sections 2, 4 and 5 of the paper. Run: node one_eps.js
"use strict";

const SPECIAL = -1; // the colour of the special cluster
const SPECIAL_SERVER = 0;
const MAX_EFFORT = 1 << 20; // the repack search gives up beyond walks of this many steps

const range = (n) => Array.from({ length: n }, (_, i) => i);
const sum = (xs, f) => xs.reduce((total, x) => total + f(x), 0);
const floorDiv = (a, b) => Number(a / b);
const ceilDiv = (a, b) => Number((a + b - 1n) / b);

/** A binary heap of integers. `slot` holds their positions; disjoint heaps may share it. */
class Heap {
  constructor(compare, slot) {
    Object.assign(this, { compare, slot, items: [] });
  }
  top() { return this.items[0]; }
  add(x) { this.sift(x, this.items.push(x) - 1); }
  update(x) { this.sift(x, this.slot[x]); }
  delete(x) {
    const last = this.items.pop();
    if (last !== x) this.sift(last, this.slot[x]);
  }
  sift(x, i) {
    const { items, slot, compare } = this;
    const fillFrom = (j) => { slot[(items[i] = items[j])] = i; i = j; };
    while (i > 0 && compare(x, items[(i - 1) >> 1]) < 0) fillFrom((i - 1) >> 1);
    for (let j; (j = 2 * i + 1) < items.length; fillFrom(j)) {
      if (j + 1 < items.length && compare(items[j + 1], items[j]) < 0) j++;
      if (compare(items[j], x) >= 0) break;
    }
    slot[(items[i] = x)] = i;
  }
}

/** Where each process is, and the net moves since the last flush. */
class Placement {
  constructor(home) {
    this.server = Int32Array.from(home);
    this.before = new Map();
  }
  put(p, s) {
    if (this.server[p] === s) return;
    if (!this.before.has(p)) this.before.set(p, this.server[p]);
    this.server[p] = s;
  }
  flush() {
    const moves = [];
    for (const [p, s] of this.before) if (this.server[p] !== s) moves.push([p, this.server[p]]);
    this.before.clear();
    return moves;
  }
}

/** LEARN. A component is named by one of its processes, which heads its list of members. */
class Learn {
  constructor({ k, servers, home, num, den }) {
    if (num > den) num = den;
    const K = BigInt(k), n = home.length;
    Object.assign(this, { k, servers, home, voting: true, placement: new Placement(home) });
    this.limit = k + floorDiv(num * K, den);
    this.maxSmall = floorDiv(num * K, 2n * den);
    this.level = k + floorDiv(num * K, 2n * den); // a load above this is surplus
    this.maxClean = k + floorDiv(num * K, 4n * den);
    this.unit = Math.max(1, floorDiv(num * num * K, 16n * den * den));
    this.allowance = floorDiv(4n * K * den, num);

    this.component = Int32Array.from(range(n));
    this.next = new Int32Array(n).fill(-1);
    this.size = new Int32Array(n).fill(1);
    this.lowest = this.component.slice();
    this.tally = new Map(); // component -> (home -> members), for all but single processes
    this.favourite = Int32Array.from(home); // a component's most common home

    const perServer = () => new Int32Array(servers), slot = new Int32Array(n);
    const evictionOrder = (a, b) => this.size[a] - this.size[b] || this.lowest[a] - this.lowest[b];
    [this.load, this.largeLoad, this.weight] = [perServer(), perServer(), perServer()];
    this.small = range(servers).map(() => new Heap(evictionOrder, slot));
    this.large = range(servers).map(() => new Set());
    this.byLoad = new Heap((s, t) => this.load[s] - this.load[t] || s - t, perServer());
    this.byWeight = new Heap((s, t) => this.weight[s] - this.weight[t] || s - t, perServer());
    for (let s = 0; s < servers; s++) for (const heap of [this.byLoad, this.byWeight]) heap.add(s);
    for (let p = 0; p < n; p++) this.book(p, +1);
  }

  serverOf(c) { return this.placement.server[c]; }
  weightOf(c) { return this.size[c] - (this.size[c] % this.unit); }
  tallyOf(c) { return this.tally.get(c) ?? new Map([[this.home[c], 1]]); }
  overflows(s) { return this.load[s] > this.limit; }

  /** Enter a component in its server's books (+1), or strike it from them (-1). */
  book(c, sign) {
    const s = this.serverOf(c), isLarge = this.size[c] > this.maxSmall;
    (isLarge ? this.large : this.small)[s][sign > 0 ? "add" : "delete"](c);
    this.load[s] += sign * this.size[c];
    this.byLoad.update(s);
    if (!isLarge) return;
    this.largeLoad[s] += sign * this.size[c];
    this.weight[s] += sign * this.weightOf(c);
    this.byWeight.update(s);
  }

  move(c, s) {
    if (this.serverOf(c) === s) return;
    this.book(c, -1);
    for (let p = c; p >= 0; p = this.next[p]) this.placement.put(p, s);
    this.book(c, +1);
  }

  request(u, v) {
    const a = this.component[u], b = this.component[v];
    if (a === b) return;
    const c = this.size[a] >= this.size[b] ? this.merge(a, b) : this.merge(b, a);
    if (this.voting) this.vote(c);
    const s = this.serverOf(c);
    if (!this.overflows(s)) return;
    this.voting = false;
    const receivers = this.largeLoad[s] > this.level ? this.repack(s) : [];
    const crowded = [...new Set([s, ...receivers])].filter((t) => this.overflows(t));
    for (const t of crowded.sort((x, y) => x - y)) this.evict(t);
  }

  /** Rule 1: component b moves to component a, and becomes part of it. */
  merge(a, b) {
    this.move(b, this.serverOf(a));
    this.book(a, -1);
    this.book(b, -1);
    let last = b;
    for (let p = b; p >= 0; p = this.next[p]) this.component[(last = p)] = a;
    this.next[last] = this.next[a];
    this.next[a] = b;
    this.size[a] += this.size[b];
    this.lowest[a] = Math.min(this.lowest[a], this.lowest[b]);
    const tally = this.tallyOf(a);
    for (const [h, count] of this.tallyOf(b)) {
      tally.set(h, (tally.get(h) ?? 0) + count);
      if (tally.get(h) > tally.get(this.favourite[a])) this.favourite[a] = h;
    }
    this.tally.set(a, tally).delete(b);
    this.book(a, +1);
    return a;
  }

  /** Rule 2. */
  vote(c) {
    const h = this.favourite[c];
    if (4 * this.tally.get(c).get(h) > 3 * this.size[c]) this.move(c, h);
  }

  /** Rule 3. Returns the servers that received a component. */
  repack(s) {
    const plan = this.greedy(s) ?? new RepackSearch(this, s).run();
    for (const [c, t] of plan) this.move(c, t);
    return plan.map(([, t]) => t);
  }

  /** The greedy route, as [component, server] entries, or null. It tries on the weights alone. */
  greedy(s) {
    const plan = [];
    const left = [...this.large[s]].sort(this.small[s].compare);
    const shift = (from, to, c) => {
      this.weight[from] -= this.weightOf(c);
      this.byWeight.update(from);
      this.weight[to] += this.weightOf(c);
      this.byWeight.update(to);
    };
    let excess;
    while ((excess = this.weight[s] - this.maxClean) > 0) {
      const t = this.byWeight.top();
      const fitting = left.filter((c) => this.weight[t] + this.weightOf(c) <= this.maxClean);
      if (t === s || fitting.length === 0) break;
      const c = fitting.find((d) => this.weightOf(d) >= excess) ?? fitting.at(-1);
      left.splice(left.indexOf(c), 1);
      shift(s, t, c);
      plan.push([c, t]);
    }
    for (const [c, t] of plan) shift(t, s, c);
    return excess > 0 ? null : plan;
  }

  /** Rule 4, for one server. */
  evict(s) {
    while (this.load[s] > this.level && this.small[s].items.length > 0) {
      this.move(this.small[s].top(), this.byLoad.top());
    }
  }
}

/**
 * Rule 3 where the greedy route fails. Local searches and an exhaustive one take turns, with
 * growing effort. Each keeps to a budget of moves that the rule is known to allow.
 */
class RepackSearch {
  constructor(learn, source) {
    Object.assign(this, { learn, source, room: learn.maxClean, seed: 1 });
  }

  /** The large components of a server before the repack. */
  itemsOn(from) {
    const { learn } = this;
    const item = (c) => ({ c, from, size: learn.size[c], weight: learn.weightOf(c) });
    return Array.from(learn.large[from], item);
  }

  random(n) { return (this.seed = (this.seed * 48271) % 2147483647) % n; }

  run() {
    const { k, weight, allowance, servers } = this.learn;
    const quick = this.walk([this.source], 4 * k, 16);
    if (quick) return quick;
    const items = range(servers).flatMap((s) => this.itemsOn(s));
    items.sort((x, y) => y.weight - x.weight);
    const unclean = range(servers).filter((s) => weight[s] > this.room);
    let least = sum(unclean, (s) => weight[s] - this.room); // no full cleaning moves fewer
    for (let effort = 16; effort <= MAX_EFFORT; effort *= 2) {
      const budget = 2 * least + allowance;
      let plan = null;
      for (let i = 0; i < effort && !plan; i += 128) plan = this.walk([this.source], 4 * k, 16);
      plan ??= this.walk(unclean, budget, effort) ?? this.exhaust(items, budget, 64 * effort);
      if (plan) return plan;
      if (plan === undefined) continue;
      if (budget >= sum(items, (x) => x.size)) throw new Error("no repack exists");
      least = budget + 1;
    }
    throw new Error("the repack search gave up");
  }

  /** Groups of up to three of a server's components: one for each weight, the shortest. */
  groups(bin) {
    const found = new Map([[0, []]]);
    for (let round = 0; round < 3 && found.size < 40; round++) {
      const offset = this.random(bin.length || 1);
      for (const [weight, group] of [...found]) {
        for (let i = 0; i < bin.length && (round === 0 || found.size < 80); i++) {
          const x = bin[(i + offset) % bin.length], total = weight + x.weight;
          if (!group.includes(x) && !found.has(total)) found.set(total, [...group, x]);
        }
      }
    }
    return [...found].map(([weight, members]) => ({ weight, members }));
  }

  /**
   * Exchange groups between an unclean server and another, until `unclean` and all servers that
   * took part are clean. The excess of a server counts for more each time that it gets stuck.
   */
  walk(unclean, budget, steps) {
    const { servers } = this.learn, bins = new Map(), weight = this.learn.weight.slice();
    const dirty = new Set(unclean), pressure = new Float64Array(servers).fill(1), cache = new Map();
    const binOf = (s) => bins.get(s) ?? bins.set(s, this.itemsOn(s)).get(s);
    const groupsOf = (s) => cache.get(s) ?? cache.set(s, this.groups(binOf(s))).get(s);
    const over = (w) => Math.max(0, w - this.room);
    const price = ({ members }, s, t) =>
      sum(members, (x) => x.size * ((x.from === s) - (x.from === t)));
    let moved = 0;
    const exchange = (s, t, out, back) => {
      moved += price(out, s, t) + price(back, t, s);
      for (const [r, lost, won] of [[s, out, back], [t, back, out]]) {
        bins.set(r, [...binOf(r).filter((x) => !lost.members.includes(x)), ...won.members]);
        weight[r] += won.weight - lost.weight;
        cache.delete(r);
        dirty[weight[r] > this.room ? "add" : "delete"](r);
      }
    };
    // A random exchange that leaves two servers clean. With `gather` it never evens out free space.
    const stir = (s, t, gather) => {
      if (s === t) return;
      const options = [];
      for (const out of groupsOf(s)) {
        for (const back of groupsOf(t)) {
          const d = out.weight - back.weight, [ws, wt] = [weight[s] - d, weight[t] + d];
          if (ws > this.room || wt > this.room || (gather && d * (wt - weight[s]) < 0)) continue;
          if (moved + price(out, s, t) + price(back, t, s) <= budget) options.push([out, back]);
        }
      }
      if (options.length > 0) exchange(s, t, ...options[this.random(options.length)]);
    };
    for (let step = 0; step < steps && dirty.size > 0; step++) {
      const s = [...dirty][this.random(dirty.size)], offset = this.random(servers);
      let best = { gain: 0, cost: -Infinity };
      for (let i = 0; i < servers && !(i >= 64 && best.gain > 0); i++) {
        const t = (i + offset) % servers;
        if (t === s) continue;
        const [ps, pt, backs] = [pressure[s], pressure[t], groupsOf(t)];
        const now = ps * over(weight[s]) + (dirty.has(t) ? pt * over(weight[t]) : 0);
        for (const out of groupsOf(s)) {
          for (const back of backs) {
            const d = out.weight - back.weight;
            const gain = now - ps * over(weight[s] - d) - pt * over(weight[t] + d);
            if (d <= 0 || gain < best.gain) continue;
            const cost = price(out, s, t) + price(back, t, s);
            if (moved + cost > budget || (gain === best.gain && cost >= best.cost)) continue;
            best = { gain, cost, t, out, back };
          }
        }
      }
      if (best.gain > 0) {
        exchange(s, best.t, best.out, best.back);
        continue;
      }
      pressure[s] *= 1.1 + this.random(100) / 100;
      if (pressure[s] > 1e6) pressure.fill(1);
      if (step < 200) continue; // stirring spends moves, so only long walks do it
      for (let i = 0; i < 32; i++) stir(this.random(servers), this.random(servers), step & 64);
    }
    if (dirty.size > 0) return null;
    return [...bins].flatMap(([t, bin]) => bin.filter((x) => x.from !== t).map((x) => [x.c, t]));
  }

  /** A plan that cleans all servers; null if the budget has none; undefined if nodes run out. */
  exhaust(items, budget, nodes) {
    if (items.length > 2000) return undefined; // too deep for the stack
    const { servers } = this.learn, free = new Array(servers).fill(this.room), plan = [];
    const lightest = items.at(-1).weight;
    const place = (i, moves, spare) => {
      if (moves > budget || spare < 0) return false;
      if (i === items.length) return true;
      const { c, from, size, weight } = items[i];
      for (let j = 0; j < servers && nodes >= 0; j++) {
        const t = (from + j) % servers;
        if (free[t] < weight) continue;
        nodes--;
        free[t] -= weight;
        const done = place(i + 1, moves + (j && size), spare - (free[t] < lightest ? free[t] : 0));
        free[t] += weight;
        if (done && j > 0) plan.push([c, t]);
        if (done) return true;
      }
      return false;
    };
    if (place(0, 0, servers * this.room - sum(items, (x) => x.weight))) return plan;
    return nodes < 0 ? undefined : null;
  }
}

/** The least whole f with f² ≥ kℓ log k. The logarithm is in fixed point, with 256 bits. */
function rootBound(k, servers) {
  const whole = BigInt(k.toString(2).length - 1);
  let log = whole, x = (BigInt(k) << 512n) >> whole;
  for (let i = 0; i < 256; i++) {
    x = (x * x) >> 512n;
    const bit = x >> 513n;
    log = 2n * log + bit;
    x >>= bit;
  }
  const square = BigInt(k) * BigInt(servers) * log;
  let f = BigInt(Math.floor(Math.sqrt(Number(square >> 256n))));
  while ((f * f) << 256n < square) f++;
  return Number(f);
}

/** FLOW on all processes, and LEARN from the switch on. */
class OneEps {
  constructor(instance) {
    const { k, servers, home, num, den } = instance;
    Object.assign(this, { instance, time: 0, free: 0, history: [], learn: null });
    this.stopAt = Math.min(rootBound(k, servers), ceilDiv(num * BigInt(k), den));
    this.placement = new Placement(home);
    this.colour = Int32Array.from(home);
    this.pulled = new Map(); // free process in a coloured cluster -> the request that pulled it
  }

  request(u, v) {
    if (this.learn) return this.learn.request(u, v);
    this.time++;
    this.history.push([u, v]);
    if (this.colour[u] === this.colour[v]) return undefined;
    if (this.colour[u] === SPECIAL) return this.pull(u, v);
    if (this.colour[v] === SPECIAL) return this.pull(v, u);
    return this.collide(u, v);
  }

  paint(p, colour) {
    this.colour[p] = colour;
    this.placement.put(p, colour === SPECIAL ? SPECIAL_SERVER : colour);
  }

  pull(p, by) {
    this.pulled.set(p, { by, time: this.time });
    this.paint(p, this.colour[by]);
  }

  /** Q(p): its linked process, and its requests from there to p. */
  trail(p) {
    const times = [];
    for (let edge; (edge = this.pulled.get(p)); p = edge.by) times.push(edge.time);
    return { linked: p, times: times.reverse() };
  }

  collide(u, v) {
    const qu = this.trail(u), qv = this.trail(v);
    const path = { start: qu.linked, crossings: [...qu.times, this.time, ...qv.times.reverse()] };
    this.free += 2;
    if (this.free >= this.stopAt) {
      this.switchToLearn();
      return path;
    }
    for (const p of [qu.linked, qv.linked, ...this.pulled.keys()]) this.paint(p, SPECIAL);
    this.pulled.clear();
    return path;
  }

  switchToLearn() {
    const learn = new Learn(this.instance);
    for (const [u, v] of this.history) learn.request(u, v);
    learn.placement.server.forEach((s, p) => this.placement.put(p, s));
    learn.placement = this.placement;
    Object.assign(this, { learn, history: null });
  }
}

let algorithm = null;

function init({ version, algorithm: name, k, servers, home, epsilon }) {
  const Algorithm = name === "one-eps" ? OneEps : name === "learn" ? Learn : null;
  if (version !== 1 || !Algorithm) throw new Error(`cannot serve ${name}, version ${version}`);
  const [num, den = 1n] = epsilon.split("/").map(BigInt);
  if (num <= 0n || den <= 0n) throw new Error("epsilon must be positive");
  algorithm = new Algorithm({ k, servers, home, num, den });
  return { type: "ready" };
}

function answer(message) {
  if (message.type === "init") return init(message);
  if (message.type !== "request" || !algorithm) throw new Error(`unexpected ${message.type}`);
  const [u, v] = message.pair, n = algorithm.placement.server.length;
  if (![u, v].every((p) => Number.isInteger(p) && p >= 0 && p < n)) throw new Error("bad pair");
  try {
    const path = algorithm.request(u, v);
    return { type: "step", moves: algorithm.placement.flush(), paths: path ? [path] : [] };
  } catch (error) {
    algorithm = null; // the step is half done, so only a new init can follow
    throw error;
  }
}

require("node:readline").createInterface({ input: process.stdin }).on("line", (line) => {
  let reply;
  try {
    reply = answer(JSON.parse(line));
  } catch (error) {
    reply = { type: "error", message: error.message };
  }
  process.stdout.write(JSON.stringify(reply) + "\n");
});
