// Keeps the reader's page and its files, so that it opens with no signal. Routes and visits are not kept here.
const SHELF = "pliego-field";
const PAGE = self.registration.scope;
// With one bar of signal a request may neither fail nor end.
const PATIENCE = 4000;

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

self.addEventListener("fetch", (event) => {
  const { request } = event;
  const isPage = request.mode === "navigate" && request.url.split(/[?#]/)[0] === PAGE;
  const isFile = ["script", "style", "font", "image"].includes(request.destination);
  if (request.method === "GET" && (isPage || isFile)) {
    event.respondWith(freshOrKept(request, isPage ? PAGE : request.url));
  }
});

async function freshOrKept(request, address) {
  const shelf = await caches.open(SHELF);
  const kept = await shelf.match(address, { ignoreVary: true });
  const fresh = fetch(request).then((response) => {
    if (response.ok && !response.redirected) shelf.put(address, response.clone());
    return response.status >= 500 && kept ? kept : response;
  });
  if (!kept) return fresh;
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE, kept));
  return Promise.race([fresh.catch(() => kept), late]);
}
