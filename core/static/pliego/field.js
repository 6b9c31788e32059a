// The reader's three screens: their routes and orders, one route, and one meter. The address says which is open.
const $ = (id) => document.getElementById(id);
const TIMES_THE_USUAL = 3;
const LEAST_DOUBTED_USE = 10;
const MOST_LISTED = 300;
const PHOTO_PIXELS = 1280;
const STALE_AFTER = 15 * 60 * 1000;
const RETRY_EVERY = 30 * 1000;

const word = (name, values = {}) => $("words").dataset[name].replace(/\{(\w+)\}/g, (_, key) => values[key]);
const plain = (text) => text.normalize("NFD").replace(/[\u0300-\u036f-]/g, "").toLowerCase();
// The meter that is open, and what has been entered for it.
let open = null;
let lastSending = Promise.resolve();
let hasSignal = true;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function row(href, title, detail) {
  return element("li", {}, element("a", { href }, title, element("small", {}, detail)));
}

function show(id) {
  for (const section of document.querySelectorAll("main > section")) section.hidden = section.id !== id;
}

// As the server last said, and as the visits that are not yet sent will leave them.
async function withWaiting(stops) {
  const waiting = new Map((await store.waiting()).map((visit) => [visit.stop, visit]));
  return stops.map((stop) => {
    const visit = waiting.get(stop.key);
    return visit ? { ...stop, state: visit.obstacle ? "no_access" : "read", typed: visit.dials } : stop;
  });
}

async function stopsOf(route) {
  const stops = route === "orders" ? (await store.get("work"))?.orders : await store.get(`route-${route}`);
  return stops && withWaiting(stops);
}

function progress(stops) {
  return word("progress", { done: stops.filter((stop) => stop.state !== "due").length, total: stops.length });
}

async function showStatus() {
  const count = (await store.waiting()).length;
  const waiting = word(count === 1 ? "oneWaiting" : "waiting", { count });
  $("status").textContent = count ? waiting : word(hasSignal ? "allSent" : "noSignal");
  $("status").className = `pl-note ${count || !hasSignal ? "warning" : "success"}`;
}

// One at a time, so that visits arrive in the order in which they were made.
function sendNow(options) {
  lastSending = lastSending.then(async () => {
    try {
      hasSignal = navigator.onLine;
      if (hasSignal) await synchronise(options);
      $("signed-out").hidden = true;
    } catch (error) {
      $("signed-out").hidden = !(error instanceof SignedOut);
      hasSignal = error instanceof SignedOut;
    }
    await showStatus();
    if (!$("home").hidden) await showHome();
  });
  return lastSending;
}

async function showHome() {
  const routes = (await store.get("work"))?.routes ?? [];
  routes.sort((one, other) => other.is_mine - one.is_mine);
  const rows = routes.map(async ({ id, name }) => {
    const stops = await stopsOf(id);
    return row(`#${id}`, name, stops ? progress(stops) : word("notLoaded"));
  });
  const orders = ((await stopsOf("orders")) ?? []).filter((order) => order.state !== "read");
  const notices = (await store.get("notices")) ?? [];
  $("routes").replaceChildren(...(await Promise.all(rows)));
  $("orders").replaceChildren(...orders.map((order) => row(`#orders/${order.key}`, order.title, order.address)));
  $("no-routes").hidden = routes.length > 0;
  $("no-orders").hidden = orders.length > 0;
  const dismiss = element("button", { className: "pl-button", onclick: () => store.set("notices", []).then(showHome) }, word("dismiss"));
  $("problems").replaceChildren(...notices.map(noticeOf), ...(notices.length ? [dismiss] : []));
}

function noticeOf(notice) {
  const text = [word(notice.isUndeliverable ? "undeliverable" : "refused", notice), ...notice.problems].join(" ");
  return element("p", { className: "pl-note error" }, text);
}

async function showRoute(route) {
  const stops = await stopsOf(route);
  const next = stops?.find((stop) => stop.state === "due");
  const words = plain($("filter").value).split(" ");
  const matches = (stop) => words.every((each) => plain(`${stop.meter} ${stop.address} ${stop.customer} ${stop.contract}`).includes(each));
  $("route").querySelector("h1").textContent = (await store.get("work"))?.routes.find((each) => String(each.id) === route)?.name ?? "";
  $("route-progress").textContent = stops ? `${progress(stops)} ${next ? "" : word("finished")}` : word("notLoaded");
  $("next").hidden = !next;
  $("next").href = `#${route}/${next?.key}`;
  const listed = (stops ?? []).filter(matches).slice(0, MOST_LISTED);
  $("stops").replaceChildren(...listed.map((stop) => row(`#${route}/${stop.key}`, stop.address || stop.contract, `${stop.meter} · ${word(stop.state)}`)));
}

async function showStop(route, key) {
  const stops = (await stopsOf(route)) ?? [];
  const place = stops.findIndex((stop) => stop.key === key);
  if (place < 0) return void (location.hash = "");
  const stop = stops[place];
  const isOrder = route === "orders";
  const list = isOrder ? "#" : `#${route}`;
  const next = !isOrder && [...stops.slice(place + 1), ...stops.slice(0, place)].find((each) => each.state === "due");
  open = { route, stop, onward: next ? `#${route}/${next.key}` : list, photo: null, isBlocked: false, isDoubted: false };
  $("back").href = list;
  $("skip").href = open.onward;
  $("place").textContent = isOrder ? "" : `${place + 1} / ${stops.length}`;
  $("stop").querySelector("h1").textContent = stop.address || stop.contract;
  $("meter").textContent = stop.meter && `${word("meter")} ${stop.meter}`;
  $("customer").textContent = `${stop.customer} · ${stop.contract}`;
  const { at } = await store.get("work");
  const when = new Date(at).toLocaleString(document.documentElement.lang, { dateStyle: "short", timeStyle: "short" });
  $("order-title").hidden = !isOrder;
  $("order-title").textContent = `${stop.title}. ${Date.now() - at > STALE_AFTER ? word("stale", { when }) : ""}`;
  $("dials").replaceChildren(...stop.dials.map((dial) => dialOf(dial, stop.typed?.[dial.register])));
  $("dials").querySelector("input")?.classList.add("current");
  $("note").value = $("photo").value = "";
  for (const choice of $("obstacles").elements) choice.checked = false;
  showEntry();
}

function dialOf(dial, typed = "") {
  // The keypad takes the place of the phone's keyboard, which would cover half the screen.
  const input = element("input", { name: dial.register, value: typed, inputMode: "none", autocomplete: "off" });
  input.onfocus = () => $("dials").querySelectorAll("input").forEach((each) => each.classList.toggle("current", each === input));
  input.oninput = () => showEntry();
  const last = element("small", {}, dial.last === null ? "" : word("last", { value: dial.last }));
  return element("label", {}, element("span", {}, dial.label, last), input);
}

// Any change takes back a doubt, so that only the figure that was doubted can be confirmed.
function showEntry(problem = "", isDoubt = false) {
  open.isDoubted = isDoubt;
  $("doubt").hidden = !problem;
  $("doubt").textContent = problem;
  $("reading").hidden = open.isBlocked || !open.stop.dials.length;
  $("obstacles").hidden = !open.isBlocked;
  $("save").textContent = word(isDoubt ? "confirm" : open.stop.order_id && !open.isBlocked ? "carriedOut" : "save");
  $("no-access").textContent = word(open.isBlocked ? "unblocked" : "blocked");
  $("photo-label").textContent = word(open.photo ? "hasPhoto" : "photo");
}

function faultIn(dial, text) {
  if (!/^\d{1,12}(\.\d{1,6})?$/.test(text)) return word("missing");
  const { digits } = open.stop;
  return digits && !dial.is_peak && Number(text) >= 10 ** digits ? word("tooLong", { digits }) : "";
}

function doubtOf(dial, text) {
  if (dial.last === null) return "";
  if (dial.is_peak) {
    const isHighPeak = Number(text) > Math.max(dial.last * TIMES_THE_USUAL, LEAST_DOUBTED_USE);
    return isHighPeak ? word("highPeak", { value: text, last: dial.last }) : "";
  }
  const use = Number((text - dial.last).toFixed(3));
  if (use < 0) return word("fell", { value: text, last: dial.last });
  const isHigh = dial.usual !== null && use > Math.max(dial.usual * TIMES_THE_USUAL, LEAST_DOUBTED_USE);
  return isHigh ? word("high", { use, usual: Math.round(dial.usual) }) : "";
}

async function save() {
  const { stop, route, isBlocked, isDoubted, onward } = open;
  const obstacle = isBlocked ? $("obstacles").querySelector(":checked")?.value : "";
  if (isBlocked && !obstacle) return showEntry(word("noReason"));
  const inputs = isBlocked ? [] : [...$("dials").querySelectorAll("input")];
  const dials = Object.fromEntries(inputs.map((input) => [input.name, input.value.trim().replace(",", ".")]));
  for (const check of isDoubted ? [faultIn] : [faultIn, doubtOf]) {
    const found = inputs.map((input, place) => check(stop.dials[place], dials[input.name]));
    const first = found.findIndex(Boolean);
    if (first >= 0) {
      inputs[first].focus();
      return showEntry(found.filter(Boolean).slice(0, check === faultIn ? 1 : undefined).join(" "), check === doubtOf);
    }
  }
  const { key, meter_id, order_id } = stop;
  const label = `${stop.contract} ${stop.address}`;
  try {
    $("save").disabled = true;
    const photo = await open.photo;
    await store.queue({ route, stop: key, label, meter_id, order_id, dials, obstacle, photo, note: $("note").value, is_confirmed: isDoubted });
    location.hash = onward;
    await showStatus();
    sendNow();
  } catch {
    showEntry(word("cannotKeep"));
  } finally {
    $("save").disabled = false;
  }
}

// A camera's full picture would fill the phone and take minutes to send.
async function shrunk(file) {
  const picture = await createImageBitmap(file);
  const scale = Math.min(1, PHOTO_PIXELS / Math.max(picture.width, picture.height));
  const canvas = element("canvas", { width: Math.round(picture.width * scale), height: Math.round(picture.height * scale) });
  canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", 0.7));
}

async function follow() {
  const [route, key] = location.hash.slice(1).split("/");
  if (route && route !== "orders" && !key && navigator.onLine && !(await stopsOf(route))) {
    await loadRoute(route).catch(() => null);
  }
  await (key ? showStop(route, key) : route ? showRoute(route) : showHome());
  show(key ? "stop" : route ? "route" : "home");
  scrollTo(0, 0);
}

$("keypad").onclick = ({ target }) => {
  const input = $("dials").querySelector(".current");
  if (target.tagName !== "BUTTON") return;
  input.value = target.value ? input.value + target.value : input.value.slice(0, -1);
  showEntry();
};
$("dials").onkeydown = ({ key }) => key === "Enter" && save();
$("no-access").onclick = () => {
  open.isBlocked = !open.isBlocked;
  showEntry();
};
$("photo").onchange = ({ target }) => {
  open.photo = target.files[0] ? shrunk(target.files[0]).catch(() => null) : null;
  showEntry($("doubt").textContent, open.isDoubted);
};
$("save").onclick = save;
$("filter").oninput = () => showRoute(location.hash.slice(1));
$("refresh").onclick = () => sendNow({ routes: true });
// Customers' addresses do not stay on a phone that was signed out of. Visits that are not yet sent do.
$("sign-out").onsubmit = async (event) => {
  event.preventDefault();
  await sendNow();
  await store.forget();
  event.target.submit();
};
addEventListener("hashchange", follow);
addEventListener("online", () => sendNow());
addEventListener("offline", () => sendNow());
setInterval(async () => (await store.waiting()).length && sendNow(), RETRY_EVERY);

follow().then(showStatus).then(() => sendNow({ routes: true }));
keepThePage().catch(() => null);
