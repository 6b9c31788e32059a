// Keeps a <progress data-url> up to date, and reloads the page when the work ends.
(function poll() {
  const bar = document.querySelector("progress[data-url]");
  if (!bar) return;
  fetch(bar.dataset.url)
    .then((response) => response.json())
    .then((state) => {
      if (!state.running) return location.reload();
      if (state.total) Object.assign(bar, { max: state.total, value: state.done });
      else bar.removeAttribute("value");
      for (const name of ["done", "text"]) {
        const label = document.querySelector(`[data-${name}]`);
        if (label) label.textContent = state[name];
      }
      setTimeout(poll, 500);
    })
    .catch(() => setTimeout(poll, 5000));
})();
