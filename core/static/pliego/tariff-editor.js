// Keeps the tariff editor's sample bill, errors and week in step with what is typed. The server works them all out.
const form = document.querySelector("form.pl-editor");
const PAUSE = 350;
let timer;
let latest = 0;

async function refresh() {
  const turn = ++latest;
  const body = new URLSearchParams(new FormData(form));
  body.set("preview", "");
  const response = await fetch(form.getAttribute("action"), { method: "POST", body }).catch(() => null);
  const text = response?.ok ? await response.text() : "";
  if (turn !== latest) return;
  const page = new DOMParser().parseFromString(text, "text/html");
  // A bill that no longer answers to what is typed must not look as if it did.
  form.classList.toggle("stale", !page.getElementById("sample"));
  for (const old of form.querySelectorAll("[data-live]")) {
    const fresh = page.getElementById(old.id);
    // A part that has fields is replaced only when it has other ones, so that typing in it is never lost.
    const hasSameFields = "keys" in old.dataset && old.dataset.keys === fresh?.dataset.keys;
    if (!fresh || hasSameFields || "keep" in fresh.dataset) continue;
    if ("keys" in old.dataset) old.dataset.keys = fresh.dataset.keys;
    old.replaceChildren(...fresh.childNodes);
  }
}

form.addEventListener("input", (event) => {
  if (event.target.closest(".pl-shapes")) return;
  form.classList.add("stale");
  latest++;
  clearTimeout(timer);
  timer = setTimeout(refresh, PAUSE);
});

form.addEventListener("submit", () => clearTimeout(timer));

// Enter in a shape's field adds that shape.
form.addEventListener("keydown", (event) => {
  const button = event.target.closest(".pl-shapes details")?.querySelector("button[name=add]");
  if (event.key !== "Enter" || !button || !event.target.matches("input")) return;
  event.preventDefault();
  button.click();
});
