// Roost's Worker apart from its objects. The free plan limits its CPU time, and not theirs.
// As it is, this file notes what the objects answer. With a call of `replay` added, it gives those answers at once.
import roost from "./roost.js";

export * from "./roost.js";

let answers = [];
let replaying = false;
let replayed = 0;
let bindings;

/** JSON cannot hold a stream, so a note has its text under this name. */
const STREAMED = "streamed";

async function noteOf(value) {
  if (value instanceof ReadableStream) return { [STREAMED]: await new Response(value).text() };
  if (value?.constructor !== Object) return value;
  const entries = Object.entries(value).map(async ([name, part]) => [name, await noteOf(part)]);
  return Object.fromEntries(await Promise.all(entries));
}

/** The copy stands for RPC. It costs more than RPC costs the Worker, which only reads what the object has packed. */
function answerOf(note) {
  if (note?.constructor !== Object) return structuredClone(note);
  if (note[STREAMED]) return new Response(note[STREAMED]).body;
  return Object.fromEntries(Object.entries(note).map(([name, part]) => [name, answerOf(part)]));
}

export function replay(json) {
  answers = JSON.parse(json, (name, value) => (name === STREAMED ? new TextEncoder().encode(value) : value));
  replaying = true;
}

// Time passes with each request, so that a device may fill its history without waiting.
const realNow = Date.now;
let skipped = 0;
Date.now = () => realNow() + skipped;

const standInFor = (namespace) => ({
  getByName: (name) => ({
    async call(...args) {
      if (replaying) return answerOf(answers[replayed++ % answers.length]);
      answers.push(await noteOf(await namespace.getByName(name).call(...args)));
      return answerOf(answers.at(-1));
    },
  }),
});

export default {
  fetch(request, env, context) {
    if (!replaying) {
      if (request.url.endsWith("/stage/answers")) return Response.json(answers.splice(0));
      skipped += 10;
    }
    bindings ??= { ...env, DEVICE: standInFor(env.DEVICE), FLEET: standInFor(env.FLEET) };
    return roost.fetch(request, bindings, context);
  },
};
