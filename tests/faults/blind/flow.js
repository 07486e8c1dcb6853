#!/usr/bin/env node
// FLOW alone, over the JSON-lines protocol. Written from the manual, without sight of the
// reference implementation or the tester. Run it with `node flow.js`.
"use strict";

const readline = require("node:readline");

const SPECIAL = -1; // The special cluster. A coloured cluster has the number of its server.
const SPECIAL_SERVER = 0;

// A half path Q rises along the column of the linked process `start`, and then crosses some
// requests. It is an immutable list with the last crossing at its head, so a pull shares the
// other process's Q and takes constant time.

/** The Q that consists of p's own column. */
function column(p) {
  return { start: p, request: null, previous: null };
}

/** The half path q, followed by the edge of a request. */
function extend(q, request) {
  return { start: q.start, request, previous: q };
}

/** The requests that q crosses, from its process back to its server. */
function backwards(q) {
  const requests = [];
  for (let link = q; link.previous !== null; link = link.previous) {
    requests.push(link.request);
  }
  return requests;
}

/** The requests that q crosses, from its server to its process. */
function forwards(q) {
  return backwards(q).reverse();
}

function serverOf(cluster) {
  return cluster === SPECIAL ? SPECIAL_SERVER : cluster;
}

class Flow {
  constructor(home) {
    this.cluster = home.slice();
    this.q = home.map((_, p) => column(p)); // null for a process in the special cluster
    this.pulled = []; // The free processes that are in coloured clusters
    this.time = 0; // The number of the latest request
  }

  /** Serves the request {u, v}, and returns its step. */
  serve(u, v) {
    const step = { type: "step", moves: [], paths: [] };
    this.time += 1;
    if (this.cluster[u] === this.cluster[v]) {
      return step;
    }
    if (this.cluster[u] === SPECIAL) {
      this.pull(u, v, step);
    } else if (this.cluster[v] === SPECIAL) {
      this.pull(v, u, step);
    } else {
      this.collide(u, v, step);
    }
    return step;
  }

  /** Moves p from the special cluster to the coloured cluster of its partner. */
  pull(p, partner, step) {
    this.move(p, this.cluster[partner], step);
    this.q[p] = extend(this.q[partner], this.time);
    this.pulled.push(p);
  }

  /** Yields a path, frees the linked processes at its ends, and recalls all free processes. */
  collide(u, v, step) {
    const qu = this.q[u];
    const qv = this.q[v];
    const crossings = [...forwards(qu), this.time, ...backwards(qv)];
    step.paths.push({ start: qu.start, crossings });

    // All other free processes are in the special cluster already.
    const freed = [qu.start, qv.start];
    for (const p of [...freed, ...this.pulled]) {
      this.move(p, SPECIAL, step);
      this.q[p] = null;
    }
    this.pulled = [];
  }

  /** Puts p into a cluster, and records a migration if that changes its server. */
  move(p, cluster, step) {
    if (serverOf(cluster) !== serverOf(this.cluster[p])) {
      step.moves.push([p, serverOf(cluster)]);
    }
    this.cluster[p] = cluster;
  }
}

/** A message that the program cannot serve. It leaves the state as it was. */
class Refusal extends Error {}

function ensure(condition, message) {
  if (!condition) {
    throw new Refusal(message);
  }
}

function isListBelow(value, limit) {
  return Array.isArray(value) && value.every((x) => Number.isInteger(x) && x >= 0 && x < limit);
}

function parse(line) {
  try {
    return JSON.parse(line);
  } catch (error) {
    throw new Refusal(`the line is not JSON: ${error.message}`);
  }
}

function main() {
  let flow = null;

  function answer(message) {
    if (message?.type === "init") {
      ensure(message.version === 1, "only version 1 of the protocol is supported");
      ensure(message.algorithm === "flow", "only the algorithm flow is supported");
      ensure(isListBelow(message.home, message.servers), "home must be a list of known servers");
      flow = new Flow(message.home);
      return { type: "ready" };
    }
    ensure(message?.type === "request", "the type of a message must be init or request");
    ensure(flow !== null, "an init must come before the first request");
    ensure(
      isListBelow(message.pair, flow.cluster.length) && message.pair.length === 2,
      "pair must be a list of two known processes",
    );
    return flow.serve(...message.pair);
  }

  readline.createInterface({ input: process.stdin, crlfDelay: Infinity }).on("line", (line) => {
    let reply;
    try {
      reply = answer(parse(line));
    } catch (error) {
      if (!(error instanceof Refusal)) {
        throw error;
      }
      reply = { type: "error", message: error.message };
    }
    process.stdout.write(`${JSON.stringify(reply)}\n`);
  });
}

main();
