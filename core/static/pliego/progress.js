// Keeps a <progress data-url> up to date, and reloads the page when the work ends.
(function poll() {
  const bar = document.querySelector("progress[data-url]");
  if (!bar) return;
  fetch(bar.dataset.url)
    .then((response) => response.json())
    .then((state) => {
      if (!state.running) return location.reload();
      bar.max = state.total;
      bar.value = state.done;
      document.querySelector("[data-done]").textContent = state.done;
      setTimeout(poll, 500);
    })
    .catch(() => setTimeout(poll, 5000));
})();
