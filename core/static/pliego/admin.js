// Select2 hides a select behind elements of its own, which have no name for a screen reader. They take its label's.
function nameSelects() {
  for (const select of document.querySelectorAll("select.select2-hidden-accessible")) {
    for (const part of select.nextElementSibling.querySelectorAll("[role=combobox], [role=textbox]")) {
      part.removeAttribute("aria-labelledby");
      part.setAttribute("aria-label", select.labels[0]?.textContent.trim());
    }
  }
}

// They are made some time after the page loads.
new MutationObserver(nameSelects).observe(document.documentElement, { childList: true, subtree: true });

// A list's address names its utility, so that a bulk action goes to these rows whatever another tab switches to.
addEventListener("DOMContentLoaded", () => {
  const utility = document.querySelector("[data-unnamed-utility]")?.dataset.unnamedUtility;
  if (!utility) return;
  const address = new URL(location);
  address.searchParams.set("utility", utility);
  history.replaceState(null, "", address);
});
