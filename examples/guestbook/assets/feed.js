const entries = document.querySelector("#entries");
const status = document.querySelector("#status");
const dates = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function showLocally(time) {
  time.textContent = dates.format(new Date(time.dateTime));
}

// What a visitor wrote is only ever set as text, never as markup.
function add(entry) {
  const item = document.querySelector("#blank").content.firstElementChild.cloneNode(true);
  item.querySelector(".name").textContent = entry.name;
  item.querySelector(".message").textContent = entry.message;
  item.querySelector("time").dateTime = entry.signed;
  showLocally(item.querySelector("time"));
  if (entry.picture) {
    item.prepend(Object.assign(new Image(), { src: entry.picture, alt: `A picture from ${entry.name}` }));
  }
  item.classList.add("new");
  entries.prepend(item);
}

function showStatus(isLive) {
  status.textContent = isLive ? "Live" : "Reconnecting";
  status.classList.toggle("live", isLive);
}

entries.querySelectorAll("time").forEach(showLocally);

// EventSource reconnects by itself, and sends Last-Event-ID when it does.
const feed = new EventSource(entries.dataset.feed);
feed.addEventListener("entry", (event) => add(JSON.parse(event.data)));
feed.addEventListener("open", () => showStatus(true));
feed.addEventListener("error", () => showStatus(false));

// A browser has only six connections to a host, so a page that is left gives its own back.
addEventListener("pagehide", () => feed.close());
addEventListener("pageshow", (event) => event.persisted && location.reload());
