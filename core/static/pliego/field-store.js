// What the reader's phone keeps, and how it is sent. A visit leaves the outbox only once the server has answered.
const HOME = document.body.dataset.home;
const USER = Number(document.body.dataset.user);
const SECONDS_TO_ANSWER = 45;

// Each reader who uses the phone has a database of their own.
const database = new Promise((resolve, reject) => {
  const opening = indexedDB.open(`pliego-field-${USER}`, 1);
  opening.onupgradeneeded = () => {
    opening.result.createObjectStore("kept");
    opening.result.createObjectStore("outbox", { keyPath: "place", autoIncrement: true });
  };
  opening.onsuccess = () => resolve(opening.result);
  opening.onerror = () => reject(opening.error);
});

async function inStore(name, mode, act) {
  const transaction = (await database).transaction(name, mode, { durability: "strict" });
  const request = act(transaction.objectStore(name));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onerror = transaction.onabort = () => reject(transaction.error);
  });
}

const store = {
  get: (key) => inStore("kept", "readonly", (kept) => kept.get(key)),
  set: (key, value) => inStore("kept", "readwrite", (kept) => kept.put(value, key)),
  forget: () => inStore("kept", "readwrite", (kept) => kept.clear()),
  waiting: () => inStore("outbox", "readonly", (outbox) => outbox.getAll()),
  queue: (visit) => inStore("outbox", "readwrite", (outbox) => outbox.add({ ...visit, key: newKey(), at: Date.now() })),
  drop: (visit) => inStore("outbox", "readwrite", (outbox) => outbox.delete(visit.place)),
};

// `crypto.randomUUID` needs HTTPS, which an office's own network may lack.
function newKey() {
  return [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

class SignedOut extends Error {}

async function ask(path, options = {}) {
  const signal = AbortSignal.timeout(SECONDS_TO_ANSWER * 1000);
  const response = await fetch(HOME + path, { ...options, redirect: "manual", signal });
  if (response.type === "opaqueredirect" || response.status === 403) throw new SignedOut();
  return response;
}

async function loadWork() {
  const { token, ...work } = await (await ask("work/")).json();
  if (work.user !== USER) throw new SignedOut();
  await store.set("work", { ...work, at: Date.now() });
  return { token, ...work };
}

async function loadRoute(id) {
  const response = await ask(`routes/${id}/`);
  if (response.ok) await store.set(`route-${id}`, (await response.json()).stops);
}

async function send(visit, token) {
  const body = new FormData();
  for (const name of ["key", "meter_id", "order_id", "obstacle", "note"]) body.set(name, visit[name] ?? "");
  body.set("seconds_ago", Math.round((Date.now() - visit.at) / 1000));
  body.set("dials", JSON.stringify(visit.dials));
  if (visit.is_confirmed) body.set("is_confirmed", "on");
  if (visit.photo) body.set("photo", visit.photo, "photo.jpg");
  const response = await ask("visits/", { method: "POST", body, headers: { "X-CSRFToken": token } });
  // Sending these again would bring the same answer, and hold up the rest.
  const isUndeliverable = [400, 404, 413].includes(response.status);
  if (!isUndeliverable && !response.ok) throw new Error(`HTTP ${response.status}`);
  const problems = isUndeliverable ? [] : (await response.json()).problems;
  if (isUndeliverable || problems.length) {
    const notice = { place: visit.label, values: Object.values(visit.dials).join(", "), isUndeliverable, problems };
    await store.set("notices", [...((await store.get("notices")) ?? []), notice]);
  }
  await settle(visit);
  await store.drop(visit);
}

// The kept lists say so before the visit leaves the outbox, so that no meter shows as unread in between.
async function settle(visit) {
  if (visit.order_id) {
    const work = await store.get("work");
    const orders = work.orders.filter((order) => order.key !== visit.stop || visit.obstacle);
    return store.set("work", { ...work, orders });
  }
  const stops = (await store.get(`route-${visit.route}`)) ?? [];
  const state = visit.obstacle ? "no_access" : "read";
  const settled = stops.map((stop) => (stop.key === visit.stop ? { ...stop, state, typed: visit.dials } : stop));
  if (stops.length) await store.set(`route-${visit.route}`, settled);
}

// Sends the outbox in order. With `routes`, it then brings the reader's own routes up to date.
async function synchronise({ routes = false } = {}) {
  const work = await loadWork();
  for (let waiting = await store.waiting(); waiting.length; waiting = await store.waiting()) {
    await send(waiting[0], work.token);
  }
  for (const route of routes ? work.routes : []) {
    if (route.is_mine || (await store.get(`route-${route.id}`))) await loadRoute(route.id);
  }
}

async function keepThePage() {
  navigator.storage?.persist?.();
  if (!navigator.serviceWorker || !navigator.onLine) return;
  await navigator.serviceWorker.register(`${HOME}worker.js`);
  // The worker did not see this first visit's requests.
  const files = [...document.querySelectorAll("script[src], link[href]")].map((tag) => tag.src || tag.href);
  await (await caches.open("pliego-field")).addAll([HOME, ...files]);
  await navigator.serviceWorker.ready;
  document.body.dataset.isKept = "yes";
}
